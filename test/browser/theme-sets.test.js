// Several sets of themes on one page of the middleware, and `themeColor`.
import { setTimeout } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { expectStyle, openPage, styleOf, stylesOf } from '../support/browser.js';
import { createProject } from '../support/project.js';
import { createStyles, listen, serveProject } from '../support/server.js';

const [RED, BLUE] = ['rgb(255, 0, 0)', 'rgb(0, 0, 255)'];
const BRAND = [
  { acme: 'acme.css', night: 'night.css' },
  { storageKey: 'brand', attribute: 'data-brand', colorScheme: { night: 'only dark' } },
];
const MODE = [
  { light: 'light.css', dark: 'dark.css', sepia: 'light.css' },
  { storageKey: 'mode', attribute: 'class', themeColor: { light: '#ffffff', dark: '#000000' } },
];

/** `before` and `after` stand around the theme tags in the head. */
async function servePage(sets, { before = '', after = '', headers = {}, delay = 0 } = {}) {
  const styles = createStyles(
    createProject({
      'acme.css': 'p { color: red; order: 1 }',
      'night.css': 'p { color: blue; order: 1 }',
      'light.css': 'p { order: 2 }',
      'dark.css': 'p { order: 3 }',
    }),
  );
  const tags = await Promise.all(sets.map((set) => styles.themeTags(...set)));
  const { origin } = await listen(async (request, response) => {
    if (request.url.includes('.css')) await setTimeout(delay);
    styles.middleware(request, response, () => {
      response.writeHead(200, { 'content-type': 'text/html', ...headers });
      response.end(`<!doctype html><head>${before}${tags.join('')}${after}</head><p>a</p>`);
    });
  });
  return origin;
}

const start = (page, ...keys) =>
  page.evaluate(`import('/@styles/themes.js').then(({ createThemes }) => Promise.all(
    ${JSON.stringify(keys)}.map((storageKey) => (window[storageKey] = createThemes({ storageKey })).ready)))`);
const choose = (page, key, name) => page.evaluate(`window.${key}.set('${name}')`);
const stateOf = (page) =>
  page.evaluate(() => {
    const { dataset, className, style } = document.documentElement;
    const colours = [...document.querySelectorAll('meta[name=theme-color]')].map(
      (each) => each.content,
    );
    return [dataset.brand, className, style.colorScheme, ...colours].join();
  });

test.each([[[]], [['brand']], [['mode']], [['brand', 'mode']]])(
  'sets switch apart, and a tab follows where its scripts have created %j',
  async (created) => {
    const page = await openPage(await servePage([BRAND, MODE]));
    const tab = await page.context().newPage();
    await tab.goto(page.url());
    await start(page, 'mode', 'brand');
    await start(tab, ...created);
    for (const [key, name, state, order] of [
      ['brand', 'acme', 'acme,light,light,#ffffff', '2'],
      ['mode', 'dark', 'acme,dark,dark,#000000', '3'],
      ['brand', 'night', 'night,dark,dark only,#000000', '3'],
      ['brand', 'acme', 'acme,dark,dark,#000000', '3'],
      ['mode', 'sepia', 'acme,sepia,', '2'],
      ['brand', 'night', 'night,sepia,dark only', '2'],
      ['mode', 'light', 'night,light,light,#ffffff', '2'],
      ['mode', 'sepia', 'night,sepia,dark only', '2'],
    ]) {
      await choose(page, key, name);
      for (const each of [page, tab]) {
        await expect.poll(() => stateOf(each)).toBe(state);
        await expectStyle(each, 'p').toBe(state.startsWith('acme') ? RED : BLUE);
        // The later set's sheet wins, whichever set has switched last.
        await expectStyle(each, 'p', 'order').toBe(order);
      }
    }
    expect(page.errors).toEqual([]);
  },
);

test(`themeColor holds from the first paint, and gives the page's own colour back`, async () => {
  const before = '<meta name="theme-color" content="teal">';
  const after = `<script>window.first = document.querySelector('[name=theme-color]').content</script>`;
  const page = await openPage(await servePage([MODE], { before, after }), { colorScheme: 'dark' });
  expect(await page.evaluate('window.first')).toBe('#000000');
  await start(page, 'mode');
  await choose(page, 'mode', 'sepia');
  expect(await stateOf(page)).toBe(',sepia,,teal');
  await choose(page, 'mode', 'light');
  // A router brings the next page's tag.
  await page.evaluate(
    (tag) => (document.querySelector('[name=theme-color]').outerHTML = tag),
    before,
  );
  expect(await stateOf(page)).toBe(',light,light,#ffffff');
  await page.evaluate('window.mode.dispose()');
  expect(await stateOf(page)).toBe(',,,teal');
});

test('createThemes takes themeColor, and a set without the document leaves the page alone', async () => {
  const page = await openPage(await servePage([]));
  await page.evaluate(`import('/@styles/themes.js').then(({ createThemes }) => Promise.all([
    createThemes({ themes: ['a'], themeColor: { a: 'red' } }).ready,
    createThemes({ themes: ['b'], themeColor: { b: 'blue' }, storageKey: 'own', roots: [] }).ready,
  ]))`);
  expect(await stateOf(page)).toBe(',,,red');
});

test('two sets with one storageKey are an error in the page', async () => {
  const page = await openPage(await servePage([[['a', 'b']], [['light', 'dark']]]));
  expect(page.errors).toEqual([expect.stringContaining('the storageKey "styleroots-theme"')]);
});

test.each([
  ['any policy', ''],
  ['no policy', "; trusted-types 'none'"],
])(
  'under Trusted Types with %s, and with no link.blocking, no frame lacks the theme',
  async (_, more) => {
    const before = `<script>
    Object.defineProperty(HTMLLinkElement.prototype, 'blocking', { value: undefined });
    const { setAttribute } = Element.prototype;
    HTMLLinkElement.prototype.setAttribute = function (name, value) {
      if (name !== 'blocking') setAttribute.call(this, name, value);
    };
    window.seen = new Set();
    requestAnimationFrame(function look() {
      const text = document.querySelector('p');
      if (text && getComputedStyle(document.documentElement).opacity === '1') seen.add(getComputedStyle(text).color);
      requestAnimationFrame(look);
    });
  </script>`;
    const headers = { 'content-security-policy': `require-trusted-types-for 'script'${more}` };
    const page = await openPage(await servePage([BRAND, MODE], { before, headers, delay: 200 }));
    await expect.poll(() => page.evaluate('[...seen]')).toEqual([RED]);
    expect(await styleOf(page, 'p', 'order')).toBe('2');
    expect(page.errors).toEqual([]);
  },
);

test.each(['attach', 'styleRoots'])(
  'the work of removing a root does not grow with their number: %s',
  async (way) => {
    const page = await openPage(await servePage([BRAND]));
    await start(page, 'brand');
    const { looks, marked } =
      await page.evaluate(`import('/@styles/client.js').then(({ styleRoots }) => {
    const hosts = Array.from({ length: 500 }, () => document.body.appendChild(document.createElement('div')));
    const removers = hosts.map((host) => host.attachShadow({ mode: 'open' })).map((root) =>
      '${way}' === 'attach' ? brand.attach(root) : (styleRoots.add(root), () => styleRoots.delete(root)));
    const countMarked = () => hosts.filter((host) => host.dataset.brand).length;
    const before = countMarked();
    // The runtime holds roots weakly, so each look at one is a call of deref.
    let looks = 0;
    const { deref } = WeakRef.prototype;
    WeakRef.prototype.deref = function () { return looks++, deref.call(this); };
    for (const remove of removers) remove();
    return { looks, marked: [before, countMarked()] };
  })`);
    expect(marked).toEqual([500, 0]);
    expect(looks).toBeLessThan(500 * 10);
  },
);

test('a widget has a brand of its own, on its html element', async () => {
  const project = createProject({
    '_acme.scss': '$c: red; $isBolt: false;',
    '_bolt.scss': '$c: blue; $isBolt: true;',
    'look.scss': `@use 'acme' as *;
      :root { --brand: #{$c}; @if $isBolt { --order: 1 } @else { --order: 2 } }
      p { color: var(--brand); order: var(--order); @if $isBolt { z-index: 1 } }`,
  });
  const sassThemes = { files: { acme: '_acme.scss', bolt: '_bolt.scss' } };
  const { origin, styles } = await serveProject(project, { sassThemes });
  project.write(
    'index.html',
    `<!doctype html><html data-theme="bolt">${await styles.tags(['look.scss'])}<p id="page"></p><div></div>
    <script type="module">
      import { createThemes } from '/@styles/themes.js';
      import { createWidget } from '/@styles/widget.js';
      import sheet from '/look.scss?sheet';
      const themes = createThemes({ themes: ['acme', 'bolt'], roots: [], storageKey: 'own' });
      const widget = createWidget(document.querySelector('div'), { sheets: [sheet, themes] });
      await widget.ready;
      widget.container.innerHTML = '<p id="widget"></p>';
      Object.assign(window, { own: themes, widget });
    </script>`,
  );
  const page = await openPage(origin);
  const lookOf = (selector) => stylesOf(page, selector, 'color', 'order', 'z-index');
  const [acme, bolt] = [
    [RED, '2', 'auto'],
    [BLUE, '1', '1'],
  ];
  expect([await lookOf('#widget'), await lookOf('#page')]).toEqual([acme, bolt]);
  await choose(page, 'own', 'bolt');
  expect(await page.evaluate('widget.html.dataset.theme')).toBe('bolt');
  expect(await lookOf('#widget')).toEqual(bolt);
  // With no attribute of its own, a widget takes nothing from the page.
  await page.evaluate('own.dispose()');
  expect(await lookOf('#widget')).toEqual(acme);
});
