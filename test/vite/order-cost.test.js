// What import order costs a page, beside Vite alone.
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { expectStyle, forbidReload, openPage, styleOf } from '../support/browser.js';
import { cascadeIn, orderProbe } from './order-probes.js';
import {
  BLACK,
  BLUE,
  build,
  createApp,
  html,
  openApp,
  readAll,
  RED,
  serveFolder,
  startDev,
} from './support.js';

const range = (length) => Array.from({ length }, (_, index) => index);
const filesFor = (length, make) => Object.assign({}, ...range(length).map(make));
const inVendor = (id) => (id.includes('/vendor/') ? 'vendor' : null);
const withVendor = (rest) => ({
  build: { rollupOptions: { output: { manualChunks: inVendor }, ...rest } },
});
const linkCount = (page) => page.locator('link[rel=stylesheet]').count();
const probes = (names) =>
  Object.fromEntries(
    names.map((name, index) => [
      `${index % 2 ? 'vendor/' : ''}${name}.css`,
      orderProbe(name, names),
    ]),
  );
const importsOf = (files) => files.map((name) => `import './${name}';`).join('');

describe('a build', () => {
  const NAMES = [...'abcdefghijklmnop'];
  const alternating = () => {
    const sheets = probes(NAMES);
    return createApp({
      ...sheets,
      'index.html': html('<p></p>'),
      'main.js': importsOf(Object.keys(sheets)),
    });
  };

  test("joins a page's files where a vendor's sheets alternate with the app's", async () => {
    const page = await openApp('link', alternating(), withVendor());
    expect(await cascadeIn(page, NAMES)).toEqual([NAMES.join('')]);
    expect(await linkCount(page)).toBeLessThanOrEqual(3);
  });

  test("with order: 'chunks' has Vite's files and order", async () => {
    const project = alternating();
    const look = async (options) => {
      const page = await openApp('link', project, { ...withVendor(), options });
      const names = project.list('dist').filter((name) => name.endsWith('.css'));
      return [await cascadeIn(page, NAMES), names.map((name) => name.replace(/-.{8}\./, '.'))];
    };
    const ofVite = await look(false);
    expect(ofVite[0]).not.toEqual([NAMES.join('')]);
    expect(await look({ order: 'chunks' })).toEqual(ofVite);
  });

  test('keeps few files where every sheet starts with a web font', async () => {
    const project = createApp({
      ...filesFor(12, (n) => ({ [`${n}.css`]: `@import url(data:text/css,); p { top: ${n}px }` })),
      'index.html': html('<p></p>'),
      'main.js': importsOf(range(12).map((n) => `${n}.css`)),
    });
    const page = await openApp('link', project);
    expect(await styleOf(page, 'p', 'top')).toBe('11px');
    expect(await linkCount(page)).toBeLessThanOrEqual(3);
  });

  test('gives pages that share a chunk few files each, and a lazy chunk repeats none of their sheets', async () => {
    const sheets = probes(NAMES);
    const names = Object.keys(sheets);
    const shadow = `import { styleRoots } from 'styleroots/client';
      window.root = document.body.appendChild(document.createElement('div')).attachShadow({ mode: 'open' });
      window.root.innerHTML = '<p></p>'; styleRoots.add(window.root); window.load = () => import('./lazy.js');`;
    const project = createApp({
      ...sheets,
      'index.html': html('<p></p>'),
      'other.html': html('<p></p>', '', '/other.js'),
      'lazy.js': `${importsOf([names[3], names[15]])} export default 1;`,
      'main.js': importsOf(names.slice(0, 15)) + shadow,
      'other.js': importsOf([names[14], names[1]]) + shadow,
    });
    const page = await openApp(
      'link',
      project,
      withVendor({ input: ['index.html', 'other.html'].map(project.path) }),
    );
    expect(await linkCount(page)).toBeLessThanOrEqual(4);
    for (const [path, order] of [
      ['index.html', NAMES.join('')],
      ['other.html', 'obdp'],
    ]) {
      await page.goto(new URL(path, page.url()).href);
      await page.evaluate(() => window.load());
      await expect.poll(() => cascadeIn(page, NAMES)).toEqual([order, order]);
    }
    expect(page.errors).toEqual([]);
  });

  test("has a lazy route ask for its own part of a vendor's CSS, and adds less than Vite's lists", async () => {
    const project = createApp({
      ...filesFor(60, (n) => ({
        [`vendor/c${n}.css`]: `p { top: ${n}px; --c${n}: 1 }`,
        [`vendor/c${n}.js`]: `import './c${n}.css'; export default () => ${n};`,
        [`r${n}.css`]: `p { left: ${n}px }`,
        [`r${n}.js`]: `import c from './vendor/c${n}.js'; import './r${n}.css'; export default c;`,
      })),
      'index.html': html('<p></p>'),
      'main.js': `window.routes = [${range(60).map((n) => `() => import('./r${n}.js')`)}];`,
    });
    const entry = () =>
      project.read(`dist/${project.list('dist').find((name) => /index-.*js$/.test(name))}`);
    await build(project, { ...withVendor(), options: false });
    const ofVite = entry();
    const page = await openApp('link', project, withVendor());
    expect(entry().length - ofVite.length).toBeLessThan(/m\.f=\[.*?\]/.exec(ofVite)[0].length);

    await page.evaluate(() => window.routes[40]());
    expect([await linkCount(page), await styleOf(page, 'p', '--c0')]).toEqual([1, '']);
    await page.evaluate(() => window.routes[2]());
    expect([await styleOf(page, 'p', '--c2'), await styleOf(page, 'p', 'top')]).toEqual([
      '1',
      '40px',
    ]);
  });

  test('under --watch gives sheets back to the page when ?styles is removed', async () => {
    const project = createApp({
      'index.html': html('<p id="a"></p>'),
      'a.css': '#a { color: red }',
      'list.js': `import './a.css';`,
      'main.js': `import './list.js'; import styles from './list.js?styles'; window.styles = styles;`,
    });
    const watcher = await build(project, { build: { watch: {} } });
    onTestFinished(() => watcher.close());
    await expect.poll(() => project.exists('dist/index.html')).toBe(true);
    expect(readAll(project, '.css')).toBe('');
    // The bundler starts to watch a moment after it reports, so the save is repeated until it is seen.
    const isLinked = () =>
      project.exists('dist/index.html') && project.read('dist/index.html').includes('.css');
    await expect
      .poll(() => isLinked() || project.write('main.js', `import './list.js';`), { interval: 1000 })
      .toBe(true);
    await expectStyle(await openPage((await serveFolder(project)).url), '#a').toBe(RED);
  });
});

describe('the dev server', () => {
  /** The last of four routes is open. The first imports its two sheets the other way round. */
  async function openLastRoute(options) {
    const project = createApp({
      ...filesFor(4, (n) => ({
        [`r${n}.scss`]: `@use "tokens"; .r${n} { color: tokens.$color }`,
        [`r${n}.ts`]: `import './r${n}.scss'; export const n: number = ${n};`,
      })),
      'node_modules/unmet/package.json': '{ "name": "unmet", "main": "index.js" }',
      'node_modules/unmet/index.js': 'module.exports = 1;',
      '_tokens.scss': '$color: red;',
      'a.css': orderProbe('a', ['a', 'b']),
      'b.css': orderProbe('b', ['a', 'b']),
      'deep.ts': `import unmet from 'unmet'; import './b.css'; import './a.css'; export default unmet as number;`,
      'r0.ts': `import './r0.scss'; export { default } from './deep.ts';`,
      'r3.ts': `import './r3.scss'; import './a.css'; import './b.css';`,
      'index.html': html('<p class="r3"></p>'),
      'main.js': `window.routes = [${range(4).map((n) => `() => import('./r${n}.ts')`)}]; window.routes[3]();`,
    });
    const compiled = [];
    const spy = {
      name: 'spy',
      enforce: 'pre',
      transform: (_css, id) => void (/r\d\.scss$/.test(id) && compiled.push(id.at(-6))),
    };
    const { server, url } = await startDev(project, {
      options,
      plugins: [spy],
      optimizeDeps: { entries: [] },
    });
    const page = await openPage(url);
    await expectStyle(page, 'p').toBe(RED);
    return { project, server, page, compiled };
  }

  test('learns the order from unopened routes, and neither compiles their sheets nor bundles their packages', async () => {
    const { project, server, page, compiled } = await openLastRoute();
    const expectNoReload = await forbidReload(page);
    await expect.poll(() => cascadeIn(page, ['a', 'b'])).toEqual(['ba']);
    project.write('_tokens.scss', '$color: blue;');
    await expectStyle(page, 'p').toBe(BLUE);
    expect(compiled).toEqual(['3', '3']);
    expect(server.environments.client.depsOptimizer.metadata.depInfoList).toEqual([]);
    await expectNoReload();
  });

  test("with order: 'chunks' looks at no other route", async () => {
    const { project, page } = await openLastRoute({ order: 'chunks' });
    project.write('_tokens.scss', '$color: blue;');
    await expectStyle(page, 'p').toBe(BLUE);
    expect(await cascadeIn(page, ['a', 'b'])).toEqual(['ab']);
  });

  test('leaves the sheets of a closed page alone on a save, and has them fresh for the next', async () => {
    const { project, server, page, compiled } = await openLastRoute();
    const other = await openPage(page.url());
    await other.evaluate(() => window.routes[1]());
    await other.evaluate(() => new Promise((resolve) => setTimeout(resolve)));
    await other.close();
    await vi.waitUntil(() => server.ws.clients.size === 1, { timeout: 15_000 });
    compiled.length = 0;
    project.write('_tokens.scss', '$color: blue;');
    await expectStyle(page, 'p').toBe(BLUE);
    expect(compiled).toEqual(['3']);

    await page.evaluate(() =>
      window.routes[1]().then(() => (document.querySelector('p').className = 'r1')),
    );
    expect(await styleOf(page, 'p')).toBe(BLUE);
  });

  test('gives a group the sheet that its script gains, though that script never runs', async () => {
    const project = createApp({
      'index.html': html('<p id="a"></p>'),
      'a.css': '#a { color: red }',
      'b.css': '#a { color: blue }',
      'list.js': `import './a.css';`,
      'main.js': `import styles from './list.js?styles'; styles.attach();`,
    });
    const page = await openApp('dev', project);
    await expectStyle(page, '#a').toBe(RED);
    await page.save('list.js', `import './a.css'; import './b.css';`);
    await expectStyle(page, '#a').toBe(BLUE);
  });

  test('gives sheets back to the page, and to a first paint, when ?styles is removed', async () => {
    const project = createApp({
      'index.html': html('<p id="a"></p>'),
      'a.css': '#a { color: red }',
      'list.js': `import './a.css';`,
      'main.js': `import './list.js'; import styles from './list.js?styles'; export default styles;`,
    });
    const { server, url } = await startDev(project);
    const firstPaint = () =>
      server.ssrLoadModule('/main.js').then(() => server.transformIndexHtml('/', html()));
    const page = await openPage(url);
    expect(await firstPaint()).not.toContain('color: red');
    expect(await styleOf(page, '#a')).toBe(BLACK);
    await vi.waitUntil(() => server.ws.clients.size > 0, { timeout: 15_000 });
    project.write('main.js', `import './list.js';`);
    await expect.poll(firstPaint).toContain('color: red');
    await expectStyle(page, '#a').toBe(RED);
  });
});
