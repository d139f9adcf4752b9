import { originalPositionFor, TraceMap } from '@jridgewell/trace-mapping';
import { describe, expect, onTestFinished, test } from 'vitest';
import { library } from '../../../src/server/library/index.ts';
import {
  buildWith,
  createConsumer,
  createLibrary,
  libraryConfig,
  openBuilt,
  PARTS,
  showing,
  VITES,
} from '../../library/builds.js';
import { node } from '../../library/support.js';
import { expectStyle, openPage, styleOf } from '../../support/browser.js';
import {
  backgroundWidth,
  BLACK,
  BLUE,
  build,
  countRules,
  createApp,
  GREEN,
  html,
  PIXEL,
  readAll,
  RED,
  serveFolder,
} from '../support.js';

const options = { delivery: 'js' };
const FORMATS = ['es', 'cjs', 'iife', 'umd'];
const open = async (project, path, folder = '.') =>
  openPage((await serveFolder(project, folder)).url + path);

describe.each(VITES)('%s', (vite) => {
  test('several pages and a lazy chunk carry their own sheets', async () => {
    const project = createApp({
      ...PARTS,
      'one.html': html('', '', '/one.js'),
      'two.html': html('', '', '/two.js'),
      'one.js': `import { show } from './src/a.js'; show();
        window.load = () => import('./src/b.js').then((b) => b.show());`,
      'two.js': `import { show } from './src/b.js'; show();`,
    });
    const input = ['one.html', 'two.html'].map(project.path);
    await buildWith(vite, project, { options, build: { rollupOptions: { input } } });
    expect(project.list('dist').filter((name) => !/\.(?:js|html)$/.test(name))).toEqual([]);
    expect(readAll(project, '.html')).not.toContain('stylesheet');

    const one = await open(project, 'one.html', 'dist');
    await expectStyle(one, '#a').toBe(RED);
    expect(await countRules(one, /_b_/)).toBe(0);
    await one.evaluate(() => window.load());
    expect(await styleOf(one, '#b')).toBe(BLUE);
    expect(await styleOf(one, '#a', 'font-size')).toBe('14px');
    expect(await countRules(one, /_base_/)).toBe(1);

    const two = await open(project, 'two.html', 'dist');
    await expectStyle(two, '#b', 'font-size').toBe('32px');
    expect(await countRules(two, /_a_/)).toBe(0);
  });

  test('each format styles a page, and is silent in Node and in a worker', async () => {
    const project = createLibrary({
      ...PARTS,
      'src/b.module.scss': `${PARTS['src/b.module.scss']} .b { background: url(./dot.svg) }`,
      'src/dot.svg': PIXEL(7),
      'es.html': html(
        '<script type="module">import * as ui from "/dist/index.js"; window.ui = ui</script>',
        '',
        '',
      ),
      'cjs.html': html(
        '<script>var ui = (exports = {})</script><script src="/dist/index.cjs"></script>',
        '',
        '',
      ),
      'iife.html': html('<script src="/dist/index.iife.js"></script>', '', ''),
      'umd.html': html('<script src="/dist/index.umd.js"></script>', '', ''),
      'worker.js': `importScripts('/dist/index.iife.js', '/dist/index.umd.js');
        import('/dist/index.js').then(({ a }) => postMessage([a, ui.a]));`,
      'check.cjs': `const { readFileSync } = require('fs');
        const run = (format) => new Function(readFileSync('dist/index.' + format + '.js') + ';return ui')();
        import('./dist/index.js').then((es) =>
          console.log([es, require('./dist/index.cjs'), run('iife'), run('umd')].map(({ a }) => a).join()));`,
    });
    await buildWith(vite, project, libraryConfig('src/index.js', FORMATS, { options }));
    expect(readAll(project, '.css')).toBe('');
    const names = (await node(project, 'check.cjs')).split(',');
    expect(names[0]).toMatch(/^_a_\w+ _base_\w+$/);
    expect(names).toEqual(FORMATS.map(() => names[0]));

    const { url } = await serveFolder(project, '.');
    const page = await openPage();
    for (const format of FORMATS) {
      await page.goto(`${url}${format}.html`);
      await page.evaluate(() => (window.ui.showA(), window.ui.showB()));
      expect(await styleOf(page, '#a', 'font-size'), format).toBe('14px');
      expect(await backgroundWidth(page, '#b'), format).toBe(7);
    }
    const fromWorker = await page.evaluate(
      () =>
        new Promise((onmessage) => {
          const worker = new Worker('/worker.js');
          worker.onmessage = worker.onerror = ({ data, message }) => onmessage(data ?? message);
        }),
    );
    expect(fromWorker).toEqual([names[0], names[0]]);
    expect(page.errors).toEqual([]);
  });

  test('source maps stay right', async () => {
    const project = createLibrary({
      ...PARTS,
      'src/index.js': `import classes from './a.module.scss';\n\nexport function fail() {\n  throw new RangeError(classes.a);\n}`,
    });
    const config = { options, build: { sourcemap: true } };
    await buildWith(vite, project, libraryConfig('src/index.js', FORMATS, config));
    const files = project.list('dist').filter((name) => !name.endsWith('.map'));
    expect(files).toHaveLength(4);
    for (const name of files) {
      const lines = project.read(`dist/${name}`).split('RangeError')[0].split('\n');
      const map = new TraceMap(project.read(`dist/${name}.map`));
      expect(
        originalPositionFor(map, { line: lines.length, column: lines.at(-1).length }),
        name,
      ).toMatchObject({ source: '../src/index.js', line: 4 });
    }
  });

  test('a changed stylesheet changes the hash of its chunk alone', async () => {
    const project = createApp({
      ...PARTS,
      'index.html': html(),
      'main.js': `import('./src/a.js').then(console.log); import('./src/b.js').then(console.log);`,
    });
    const namesOf = async () => {
      await buildWith(vite, project, { options });
      return ['a-', 'b-'].map((stem) =>
        project.list('dist/assets').find((each) => each.startsWith(stem)),
      );
    };
    const [a, b] = await namesOf();
    project.replace('src/a.module.scss', 'red', 'green');
    expect(await namesOf()).toEqual([expect.not.stringContaining(a), b]);
  });

  test('a one-file widget styles its shadow root under a strict CSP, and nothing else', async () => {
    const policy = `default-src 'none'; script-src 'self'`;
    const project = createLibrary(
      {
        'page.html': html(
          '<p id="host"></p><script src="/watch.js"></script><script src="/dist/widget.iife.js"></script>',
          `<meta http-equiv="Content-Security-Policy" content="${policy}">`,
          '',
        ),
        'watch.js': `window.seen = [];
          addEventListener('securitypolicyviolation', (event) => seen.push(event.violatedDirective));
          new MutationObserver(() => seen.push('head')).observe(document.head, { childList: true });
          window.globals = Object.keys(window);`,
        'widget.scss': ':root { --color: red } p { color: var(--color) }',
        'lazy.css': 'p { top: 1px }',
        'widget.js': `import { styleRoots } from 'styleroots/client'; import './widget.scss';
          const root = document.body.appendChild(document.createElement('div')).attachShadow({ mode: 'open' });
          root.innerHTML = '<p id="inside"></p>';
          styleRoots.delete(document);
          styleRoots.add(root);
          import('./lazy.css');`,
      },
      { dependencies: { styleroots: '*' } },
    );
    await buildWith(vite, project, libraryConfig('widget.js', ['iife']));
    expect(project.list('dist')).toEqual(['widget.iife.js']);
    const page = await open(project, 'page.html');
    const added = await page.evaluate(() =>
      Object.keys(window).filter((key) => !globals.includes(key)),
    );
    expect(added).toEqual(['globals']);
    await expectStyle(page, '#inside').toBe(RED);
    await expectStyle(page, '#inside', 'top').toBe('1px');
    expect(await styleOf(page, '#host')).toBe(BLACK);
    expect(await page.evaluate(() => [...window.seen, ...document.adoptedStyleSheets])).toEqual([]);
    expect(page.errors).toEqual([]);
  });
});

test('a nonce that is configured before the first stylesheet is in time', async () => {
  const policy = `<meta http-equiv="Content-Security-Policy" content="style-src 'nonce-abc'">`;
  const project = createApp({
    ...PARTS,
    'index.html': html('', policy),
    'setup.js': `import { configure } from 'styleroots/client'; configure({ nonce: 'abc' });`,
    'main.js': `import './setup.js'; import { show } from './src/a.js';
      show(); window.color = getComputedStyle(document.querySelector('#a')).color;`,
  });
  await build(project, { options });
  expect(await (await open(project, '', 'dist')).evaluate(() => window.color)).toBe(RED);
});

test('an app that is built as an iife gets its CSS inside', async () => {
  const project = createApp({
    ...PARTS,
    'index.html': html(),
    'main.js': `import { showA, showB } from './src/index.js'; showA(); showB();`,
  });
  await build(project, { build: { rollupOptions: { output: { format: 'iife' } } } });
  expect(readAll(project, '.css')).toBe('');
  await expectStyle(await open(project, '', 'dist'), '#a', 'font-size').toBe('14px');
});

test('a worker that imports a CSS Module gets its names', async () => {
  const project = createApp({
    ...PARTS,
    'index.html': html(),
    'worker.js': `import { name } from './src/a.js'; postMessage(name);`,
    'main.js': `import { name } from './src/a.js';
      const worker = new Worker(new URL('./worker.js', import.meta.url), { type: 'module' });
      worker.onmessage = worker.onerror = ({ data }) => (window.names = [name, data]);`,
  });
  await build(project, { options });
  expect(readAll(project, '.css')).toBe('');
  const page = await open(project, '', 'dist');
  const [name, inWorker] = await (await page.waitForFunction(() => window.names)).jsonValue();
  expect(inWorker).toBe(name);
});

test('a runtime that the author has made external is the one that gets the sheets', async () => {
  const ui = createLibrary({
    ...PARTS,
    'main.js': `export { sheets } from 'styleroots/client'; export * from './src/a.js';`,
  });
  const config = { options, build: { rollupOptions: { external: [/^styleroots/] } } };
  await build(ui, libraryConfig('main.js', ['cjs'], config));
  expect(
    await node(ui, '-p', '[...require("./dist/main.cjs").sheets].map(({ id }) => id).join()'),
  ).toBe('ui@1.0.0/src/base.module.scss,ui@1.0.0/src/a.module.scss');
});

test('a watcher rebuilds a library when a partial changes', async () => {
  const ui = createLibrary({
    'src/_color.scss': '$color: red;',
    'src/a.scss': '@use "color"; p { color: color.$color }',
    'src/a.js': `import './a.scss'; export const a = 1;`,
  });
  const config = { options, plugins: [library({ exports: true })], build: { watch: {} } };
  const watcher = await build(ui, libraryConfig(['src/*.js'], ['es', 'cjs'], config));
  onTestFinished(() => watcher.close());
  const colors = () =>
    ['a.js', 'a.cjs'].map((name) => /color:(\w+)/.exec(ui.read(`dist/${name}`))[1]);
  // Each output has a watcher of its own, which may miss a save that comes before the end.
  await new Promise((resolve) => watcher.on('event', ({ code }) => code === 'END' && resolve()));
  expect(colors()).toEqual(['red', 'red']);
  await expect.poll(() => ui.read('package.json')).toContain('./dist/a.cjs');
  ui.write('src/_color.scss', '$color: tan;');
  await expect.poll(colors).toEqual(['tan', 'tan']);
});

test('a library that does not list it has one runtime for all its entries', async () => {
  const ui = createLibrary({
    ...PARTS,
    'src/deep/roots.js': `export { styleRoots } from 'styleroots/client';`,
  });
  const plugins = [library({ exports: true })];
  const config = {
    options,
    plugins,
    build: { rollupOptions: { output: { assetFileNames: 'all.css' } } },
  };
  await build(ui, libraryConfig(['src/**/*.js'], ['es', 'cjs'], config));
  const app = createConsumer(ui, {
    'main.js': `import { showA, showB } from 'ui'; import { styleRoots } from 'ui/deep/roots';
        showA(); showB(); window.styleRoots = styleRoots;`,
  });
  expect(
    await node(app, '-p', 'require("ui/a").name + require("ui/deep/roots").styleRoots.size'),
  ).toMatch(/^_a_/);
  const page = await openBuilt(app);
  await expectStyle(page, '#a', 'font-size').toBe('14px');
  expect(await countRules(page, /_base_/)).toBe(1);
  await page.evaluate(() => window.styleRoots.delete(document));
  await expectStyle(page, '#b').toBe(BLACK);
});

test('a library that lists styleroots follows the roots and the order of the app', async () => {
  const ui = createLibrary(
    {
      ...PARTS,
      'src/reset.css': '#c { color: red; top: 2px }',
      'src/inner.css': '#c { color: green }',
      'src/inner.js': `import './inner.css'; ${showing('c')}`,
      'src/c.js': `import './reset.css'; import * as inner from './inner.js';
          export const show = () => inner.show();`,
      'src/all.css': 'p { left: 3px }',
      'src/index.js': `import './all.css'; export { show as showC } from './c.js'; ${PARTS['src/index.js']}`,
    },
    { peerDependencies: { styleroots: '*' } },
  );
  const plugins = [library({ exports: true })];
  await build(ui, libraryConfig(['src/*.js'], ['es', 'cjs'], { options, plugins }));
  expect(readAll(ui, 'js')).not.toContain('adoptedStyleSheets');
  expect(await node(ui, '-p', 'require("ui").a')).toMatch(/^_a_/);

  const app = createConsumer(
    ui,
    {
      'index.html': html('<div></div><p id="outside"></p>'),
      'main.js': `import { styleRoots } from 'styleroots/client';
          import { showA, showC } from 'ui';
          showA(); showC();
          const root = document.querySelector('div').attachShadow({ mode: 'open' });
          root.append(...document.querySelectorAll('#a, #c'));
          styleRoots.add(root);
          styleRoots.delete(document);`,
    },
    ['styleroots'],
  );
  const page = await openBuilt(app);
  await expectStyle(page, '#a', 'font-size').toBe('14px');
  expect(await styleOf(page, '#c')).toBe(GREEN);
  expect(await styleOf(page, '#c', 'top')).toBe('2px');
  expect(await styleOf(page, '#c', 'left')).toBe('3px');
  expect(await styleOf(page, '#outside', 'left')).toBe('auto');
  expect(readAll(app, '.js')).not.toContain('_b_');
});
