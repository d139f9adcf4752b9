// Roots and themes in whole pages that the middleware serves, live and prebuilt.
import sirv from 'sirv';
import { describe, expect, test } from 'vitest';
import { expectStyle, forbidReload, openPage, styleOf } from '../support/browser.js';
import { svg } from '../support/css.js';
import { createProject } from '../support/project.js';
import { createStyles, listen } from '../support/server.js';
import { BLACK, BLUE, GREEN, RED } from './scenarios/support.js';

/** Serves `files` and the page that `render` makes, and waits for the end of its main.js. */
async function open(mode, files, render, { packages, policy } = {}) {
  const project = createProject(
    { ...files, 'main.js': `${files['main.js']};window.done = true` },
    { packages },
  );
  const prebuilt = mode === 'prebuilt' ? project.path('dist') : undefined;
  if (prebuilt) {
    await createStyles(project).build({ entries: ['*.scss'], outDir: prebuilt });
    for (const name of Object.keys(files)) if (/\.(scss|svg)$/.test(name)) project.remove(name);
  }
  const styles = createStyles(project, { prebuilt });
  const statics = sirv(project.root, { dev: true });
  const { origin, server } = await listen((req, res) => {
    if (policy) res.setHeader('content-security-policy', policy);
    styles.middleware(req, res, () => statics(req, res));
  });
  styles.attach(server);
  const script = '<script type="module" nonce="abc" src="/main.js"></script>';
  project.write('index.html', `<!doctype html>${await render(styles)}${script}`);

  const page = await openPage();
  await page.addInitScript(() => {
    window.violations = [];
    addEventListener('securitypolicyviolation', (event) => {
      window.violations.push(`${event.violatedDirective} ${event.blockedURI}`);
    });
  });
  await page.goto(origin);
  await finished(page);
  return { project, page };
}

const finished = (page) =>
  expect.poll(() => page.errors[0] ?? page.evaluate(() => window.done)).toBe(true);

/** Leaves in `roots` a document, a declarative, a closed and an element root, a frame and a popup. */
const EVERY_ROOT = `import { styleRoots } from '/@styles/client.js';
  const shadow = (mode) => {
    const root = document.body.appendChild(document.createElement('div')).attachShadow({ mode });
    root.innerHTML = '<main><p></p></main>';
    return root;
  };
  const others = [document.querySelector('iframe').contentDocument, open('').document];
  for (const other of others) other.body.innerHTML = '<p></p>';
  const declarative = document.querySelector('#declarative').shadowRoot;
  window.roots = [document, declarative, shadow('closed'), shadow('open').firstChild, ...others];
  window.read = (name) => roots.map((root) => getComputedStyle(root.querySelector('p')).getPropertyValue(name));
  for (const root of roots) styleRoots.add(root);`;
const everyRootHtml = (inside = '') =>
  `<p></p><iframe></iframe><div id="declarative"><template shadowrootmode="open">${inside}<p></p></template></div>`;
const read = (page, name) => page.evaluate((property) => window.read(property), name);
const everywhere = (value) => Array.from({ length: 6 }, () => value);
const expectEverywhere = (page, name, value) =>
  expect.poll(() => read(page, name)).toEqual(everywhere(value));

const SHEETS = {
  'first.scss': 'p { order: 1; z-index: 1; background: url(dot.svg) }',
  'second.scss': 'p { order: 2 }',
  'lazy.scss': 'p { z-index: 3 }',
  'dot.svg': svg('red'),
  'main.js': `import './first.scss'; import './second.scss'; import first from './first.scss?sheet';
    window.first = first; ${EVERY_ROOT}; await import('./lazy.scss')`,
};
const renderSheets = async (styles) => everyRootHtml(await styles.tags(['first.scss']));

describe.for(['live', 'prebuilt'])('%s', (mode) => {
  test('every kind of root has the sheets in order, once, and switches with no request', async () => {
    const { page } = await open(mode, SHEETS, renderSheets);
    await expectEverywhere(page, 'order', '2');
    await expectEverywhere(page, 'z-index', '3');
    for (const image of await read(page, 'background-image')) {
      expect(await (await fetch(/"(.*)"/.exec(image)[1])).text()).toBe(svg('red'));
    }

    const requests = [];
    page.context().on('request', (request) => requests.push(request.url()));
    // The declarative root's link would keep the image, had it stayed as a second copy.
    await page.evaluate(() => (window.first.enabled = false));
    expect(await read(page, 'background-image')).toEqual(everywhere('none'));
    await page.evaluate(() => void Object.assign(window.first, { enabled: true, media: 'print' }));
    expect(await read(page, 'background-image')).toEqual(everywhere('none'));
    await page.evaluate(() => (window.first.media = ''));
    expect(await read(page, 'background-image')).not.toContain('none');
    expect(requests.filter((url) => !url.includes('.svg'))).toEqual([]);
  });

  test("a widget has Bootstrap's dark mode and Font Awesome, and the page only the fonts", async () => {
    const markup =
      '<div class="card"><a href="#">a</a><i class="fa-solid fa-house fa-width-auto"></i></div>';
    const files = {
      'bootstrap.scss': '@use "bootstrap/scss/bootstrap" with ($primary: #800080);',
      'icons.scss': `@use "@fortawesome/fontawesome-free/scss/fontawesome";
        @use "@fortawesome/fontawesome-free/scss/solid";`,
      'reference.html': `<!doctype html><link rel="stylesheet" href="/bootstrap.scss">
        <link rel="stylesheet" href="/icons.scss">${markup}`,
      'main.js': `import { styleRoots } from '/@styles/client.js'; import './bootstrap.scss';
        const root = document.querySelector('#widget').attachShadow({ mode: 'open' });
        root.innerHTML = '${markup}';
        styleRoots.delete(document);
        styleRoots.add(root);
        await import('./icons.scss')`,
    };
    const { page } = await open(
      mode,
      files,
      () => '<div id="widget"></div><iframe src="/reference.html"></iframe>',
      { packages: ['bootstrap', '@fortawesome/fontawesome-free'] },
    );
    const reference = page.frameLocator('iframe');
    const looks = (scope) =>
      Promise.all([
        styleOf(scope, '.card', 'background-color'),
        styleOf(scope, '.card', 'border-color'),
        styleOf(scope, '.card a', 'color'),
        styleOf(scope, '.card a', 'font-family'),
        styleOf(scope, '.card i', 'font-family'),
      ]);
    const light = await looks(page);
    expect([light[2], light]).toEqual(['rgb(128, 0, 128)', await looks(reference)]);
    for (const top of [page.locator('#widget'), reference.locator('html')]) {
      await top.evaluate((element) => (element.dataset.bsTheme = 'dark'));
    }
    const dark = await looks(page);
    expect([dark[0], dark]).toEqual(['rgb(33, 37, 41)', await looks(reference)]);

    await page.waitForFunction(() => [...document.fonts].some(({ status }) => status === 'loaded'));
    const kinds = await page.evaluate(() =>
      [...document.styleSheets].flatMap((sheet) =>
        [...sheet.cssRules].map((rule) => rule.constructor.name),
      ),
    );
    expect(new Set(kinds)).toEqual(new Set(['CSSFontFaceRule']));
  });

  test('every frame has one theme in all roots, whether it is declared, a loader or a URL', async () => {
    const files = {
      'light.scss': 'p { color: red; top: 1px }',
      'lazy.scss': 'p { color: blue; left: 1px }',
      'linked.scss': 'p { color: green }',
      'main.js': `import { createThemes } from '/@styles/themes.js';
        import light from './light.scss?url'; import linked from './linked.scss?url'; ${EVERY_ROOT}
        const themes = createThemes({ themes: { light, linked, lazy: () => import('./lazy.scss?sheet') } });
        await themes.ready;
        window.seen = [];
        const frame = () => new Promise(requestAnimationFrame);
        (function sample() {
          const now = ['color', 'top', 'left'].flatMap((name) => [...new Set(read(name))]).join(' ');
          if (now !== seen.at(-1)) seen.push(now);
          frame().then(sample);
        })();
        for (const name of ['lazy', 'linked', 'light']) await themes.set(name).then(frame)`,
    };
    const { page } = await open(
      mode,
      files,
      async (styles) => (await styles.themeTags({ light: 'light.scss' })) + everyRootHtml(),
    );
    expect(await page.evaluate(() => window.seen)).toEqual([
      `${RED} 1px auto`,
      `${BLUE} auto 1px`,
      `${GREEN} auto auto`,
      `${RED} 1px auto`,
    ]);
  });

  test("tags, imports, hoisted rules and a visitor's theme break no rule of a strict CSP", async () => {
    const files = {
      'linked.scss': 'h1 { color: red }',
      'imported.scss': 'h2 { color: red }',
      'inside.scss':
        '@property --c { syntax: "*"; inherits: false; initial-value: red } h3 { color: var(--c) }',
      'light.scss': 'h4 { color: red }',
      'main.js': `import { createThemes } from '/@styles/themes.js';
        import './imported.scss'; import inside from './inside.scss?sheet';
        inside.attach(document.querySelector('div').shadowRoot);
        await (window.themes = createThemes()).ready`,
    };
    const render = async (styles) => `${await styles.tags(['linked.scss'], { nonce: 'abc' })}
      ${await styles.themeTags({ light: 'light.scss' }, { nonce: 'abc' })}
      <h1></h1><h2></h2><h4></h4><div><template shadowrootmode="open"><h3></h3></template></div>`;
    const policy = "default-src 'self'; script-src 'nonce-abc'; style-src 'nonce-abc'";
    const { project, page } = await open(mode, files, render, { policy });
    const selectors = ['h1', 'h2', 'h3', 'h4'];
    for (const selector of selectors) await expectStyle(page, selector).toBe(RED);
    if (mode === 'live') {
      for (const name of ['linked', 'imported', 'inside', 'light']) {
        project.replace(`${name}.scss`, 'red', 'green');
      }
      for (const selector of selectors) await expectStyle(page, selector).toBe(GREEN);
    }

    await page.evaluate(async () => {
      await window.themes.define('mine', 'h4{color:blue}');
      await window.themes.set('mine');
    });
    expect(await page.evaluate(() => window.violations)).toEqual([]);
    await page.reload();
    await finished(page);
    expect(await styleOf(page, 'h4')).toBe(BLUE);
    expect(await page.evaluate(() => window.violations)).toEqual([]);
  });
});

test('in every kind of root a save keeps the place and the switch, and a deleted sheet leaves', async () => {
  const { project, page } = await open('live', SHEETS, renderSheets);
  const expectNoReload = await forbidReload(page);
  project.write('first.scss', 'p { order: 9; top: 1px }');
  await expectEverywhere(page, 'top', '1px');
  expect(await read(page, 'order')).toEqual(everywhere('2'));
  project.remove('second.scss');
  await expectEverywhere(page, 'order', '9');

  await page.evaluate(() => (window.first.enabled = false));
  project.write('first.scss', 'p { color: red }');
  await page.waitForFunction(() => window.first.css.includes('red'));
  expect(await read(page, 'color')).toEqual(everywhere(BLACK));
  await page.evaluate(() => (window.first.enabled = true));
  expect(await read(page, 'color')).toEqual(everywhere(RED));
  await expectNoReload();
});
