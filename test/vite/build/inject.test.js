import { describe, expect, test } from 'vitest';
import { createLibrary, libraryConfig, PARTS } from '../../library/builds.js';
import { expectStyle, forbidReload, openPage, styleOf } from '../../support/browser.js';
import {
  backgroundWidth,
  BLACK,
  BLUE,
  build,
  countRules,
  createApp,
  GREEN,
  html,
  openApp,
  PIXEL,
  readAll,
  RED,
  serveFolder,
} from '../support.js';

const APP = {
  'index.html': html('<p id="main"></p><p id="lazy"></p>'),
  'one.css': '#main { color: red; top: 1px }',
  'two.css': '#main { top: 2px; background: url(./dot.svg) }',
  'dot.svg': PIXEL(9),
  'lazy.css': '#lazy { color: blue }',
  'lazy.js': `import './lazy.css'; export default 1;`,
  'main.js': `import './one.css'; import './two.css';
    window.atStart = getComputedStyle(document.querySelector('#main')).color;
    window.load = () => import('./lazy.js');`,
};

/** `inject` alone chooses the delivery. */
async function open(inject, { files, ...config } = {}) {
  const project = createApp({ ...APP, ...files });
  await build(project, { options: { inject }, ...config });
  const page = await openPage((await serveFolder(project)).url);
  return { project, page, load: () => page.evaluate(() => window.load()) };
}

const attributeOfStyles = (page, name) =>
  page.locator('style').evaluateAll((all, key) => all.map((each) => each.getAttribute(key)), name);

function addStyle(css, { styleId, useStrictCSP, attributes }) {
  const style = Object.assign(document.createElement('style'), { textContent: css });
  const all = { ...attributes, 'data-given': `${styleId} ${useStrictCSP}` };
  for (const each of Object.entries(all)) style.setAttribute(...each);
  document.body.append(style);
}

test('styleId joins the sheets of a chunk, and attributes are set', async () => {
  const { page } = await open({ styleId: 'mine', attributes: { 'data-a': `"it's"` } });
  expect(await attributeOfStyles(page, 'id')).toEqual(['mine']);
  expect(await attributeOfStyles(page, 'data-a')).toEqual([`"it's"`]);
  expect(await page.evaluate(() => window.atStart)).toBe(RED);
  expect(await styleOf(page, '#main', 'top')).toBe('2px');
  expect(await backgroundWidth(page, '#main')).toBe(9);
});

test('functions give each chunk its own id and attributes', async () => {
  let ids = 0;
  let numbers = 0;
  const { page, load } = await open({
    styleId: () => `s${ids++}`,
    attributes: { 'data-n': () => `${numbers++}` },
  });
  expect(await styleOf(page, '#lazy')).toBe(BLACK);
  await load();
  expect(await styleOf(page, '#lazy')).toBe(BLUE);
  expect((await attributeOfStyles(page, 'id')).sort()).toEqual(['s0', 's1']);
  expect((await attributeOfStyles(page, 'data-n')).sort()).toEqual(['0', '1']);
});

test('useStrictCSP takes the nonce from the page', async () => {
  const head = `<meta http-equiv="Content-Security-Policy" content="style-src 'nonce-abc'">
    <meta property="csp-nonce" content="abc">`;
  const files = { 'index.html': html('<p id="main"></p>', head) };
  const { page } = await open({ useStrictCSP: true }, { files });
  expect(await styleOf(page, '#main')).toBe(RED);
});

test('topExecutionPriority: false applies the CSS after the code, in each format', async () => {
  const formats = ['es', 'iife', 'umd'];
  const script = (format) =>
    format === 'es'
      ? '<script type="module" src="/dist/main.js">'
      : `<script src="/dist/main.${format}.js">`;
  const project = createLibrary({
    ...APP,
    ...Object.fromEntries(
      formats.map((each) => [
        `${each}.html`,
        html(`<p id="main"></p>${script(each)}</script>`, '', ''),
      ]),
    ),
    'main.js': `${APP['main.js']} export const answer = 42;`,
  });
  const options = { delivery: 'js', inject: { topExecutionPriority: false } };
  await build(project, libraryConfig('main.js', formats, { options }));
  const { url } = await serveFolder(project, '.');
  const page = await openPage();
  for (const format of formats) {
    await page.goto(`${url}${format}.html`);
    const seen = await page.evaluate(() => [window.atStart, window.ui?.answer]);
    expect(seen, format).toEqual([BLACK, format === 'es' ? undefined : 42]);
    expect(await styleOf(page, '#main'), format).toBe(RED);
    expect(await backgroundWidth(page, '#main'), format).toBe(9);
  }
});

test('preRenderCSSCode changes the CSS, and its images still load', async () => {
  const { page } = await open({
    preRenderCSSCode: (css) => css.replace('color:red', 'color:green'),
  });
  expect(await styleOf(page, '#main')).toBe(GREEN);
  expect(await backgroundWidth(page, '#main')).toBe(9);
});

test.each([
  [
    'injectCode',
    { injectCode: (css, given) => `(${addStyle})(${css}, ${JSON.stringify(given)}) // end` },
  ],
  ['injectCodeFunction', { injectCodeFunction: addStyle }],
])('%s stands in for the runtime, and is told the options', async (_, custom) => {
  const inject = { ...custom, styleId: 'mine', useStrictCSP: true, attributes: { title: 'a' } };
  const { project, page, load } = await open(inject, { base: './' });
  expect(await page.evaluate(() => window.atStart)).toBe(RED);
  expect(await backgroundWidth(page, '#main')).toBe(9);
  await load();
  expect(await attributeOfStyles(page, 'data-given')).toEqual(['mine true', 'mine true']);
  expect(await attributeOfStyles(page, 'title')).toEqual(['a', 'a']);
  expect(readAll(project, '.js')).not.toContain('adoptedStyleSheets');
});

test('injectCodeFunction may be a method', async () => {
  const { page } = await open({
    injectCodeFunction(css) {
      window.given = css;
    },
  });
  expect(await page.evaluate(() => window.given)).toContain('#main{');
});

test('injectionCodeFormat: es lets custom code import', async () => {
  const injectCode = (css) => `import { addStyle } from '/add.js'; addStyle(${css}, {});`;
  const files = { 'public/add.js': `export ${addStyle}` };
  const { page } = await open({ injectionCodeFormat: 'es', injectCode }, { files });
  expect(await styleOf(page, '#main')).toBe(RED);
});

test('relativeCSSInjection: false puts all CSS into the entry', async () => {
  const { page } = await open({ relativeCSSInjection: false, styleId: 'all' });
  expect(await styleOf(page, '#lazy')).toBe(BLUE);
  expect(await attributeOfStyles(page, 'id')).toEqual(['all']);
});

test.each([true, false])(
  'what cssAssetsFilterFunction refuses stays a linked file, relative: %s',
  async (relativeCSSInjection) => {
    const { project, page, load } = await open({
      relativeCSSInjection,
      cssAssetsFilterFunction: ({ fileName }) => !fileName.includes('lazy'),
    });
    expect(readAll(project, '.css').trim()).toBe('#lazy{color:#00f}');
    expect(readAll(project, '.js')).not.toContain('#lazy{');
    await load();
    expect([await styleOf(page, '#main'), await styleOf(page, '#lazy')]).toEqual([RED, BLUE]);
  },
);

test('jsAssetsFilterFunction chooses the chunk that gets all CSS', async () => {
  const { project, page, load } = await open(
    {
      relativeCSSInjection: false,
      jsAssetsFilterFunction: ({ fileName }) => fileName === 'lazy.js',
    },
    { build: { rollupOptions: { output: { chunkFileNames: '[name].js' } } } },
  );
  expect(readAll(project, '.css')).toBe('');
  expect(await styleOf(page, '#main')).toBe(BLACK);
  await load();
  expect([await styleOf(page, '#main'), await styleOf(page, '#lazy')]).toEqual([RED, BLUE]);
});

test.each([false, true])(
  'CSS that no chunk may carry stays a file, suppressUnusedCssWarning: %s',
  async (suppressUnusedCssWarning) => {
    const logs = [];
    const inject = { suppressUnusedCssWarning, jsAssetsFilterFunction: ({ isEntry }) => isEntry };
    const { page, load } = await open(inject, { logs });
    expect(logs).toEqual(
      suppressUnusedCssWarning ? [] : [expect.stringMatching(/lazy.*css stays a file/)],
    );
    await load();
    expect(await styleOf(page, '#lazy')).toBe(BLUE);
  },
);

test('inject with a library that imports its CSS is an error', async () => {
  const config = libraryConfig('src/index.js', ['es'], { options: { inject: { styleId: 'a' } } });
  await expect(build(createLibrary(PARTS), config)).rejects.toThrow(
    `"inject" has no effect with delivery "import". Set delivery: 'js'.`,
  );
});

describe('dev', () => {
  const DEV_APP = {
    ...PARTS,
    'index.html': html(),
    'main.js': `import { showA, showB } from './src/index.js'; showA(); showB();`,
  };
  async function openDev(inject) {
    const project = createApp(DEV_APP);
    const page = await openApp('dev', project, { options: { inject } });
    await expectStyle(page, '#a').toBe(RED);
    return { project, page };
  }

  test('without enableDev, nothing of inject applies', async () => {
    const { page } = await openDev({ injectCodeFunction: addStyle, attributes: { title: 'a' } });
    expect(await attributeOfStyles(page, 'title')).toEqual([null, null, null]);
  });

  test('enableDev sets the attributes', async () => {
    const { page } = await openDev({
      attributes: { 'data-a': () => 'a' },
      dev: { enableDev: true },
    });
    expect(await attributeOfStyles(page, 'data-a')).toEqual(['a', 'a', 'a']);
  });

  function removeStyle(id) {
    document.querySelector(`[data-vite-dev-id="${id}"]`).remove();
    window.removed = id;
  }
  test.each([
    ['no removal code', {}],
    ['removeStyleCode', { removeStyleCode: (id) => `(${removeStyle})(${JSON.stringify(id)})` }],
    ['removeStyleCodeFunction', { removeStyleCodeFunction: removeStyle }],
  ])('custom code applies each sheet once and updates it, with %s', async (_, removal) => {
    const dev = { enableDev: true, ...removal };
    const { project, page } = await openDev({ injectCodeFunction: addStyle, dev });
    expect(await page.locator('body > style').count()).toBe(3);
    expect(await styleOf(page, '#a', 'font-size')).toBe('14px');

    const expectSamePage = await forbidReload(page);
    project.replace('src/a.module.scss', 'red', 'green');
    await expectStyle(page, '#a').toBe(GREEN);
    expect(await countRules(page, /_a_/)).toBe(1);
    const removed = Object.keys(removal).length > 0 ? project.path('src/a.module.scss') : undefined;
    expect(await page.evaluate(() => window.removed)).toBe(removed);

    project.replace('src/base.module.scss', '1px', '2px');
    await expectStyle(page, '#a', 'top').toBe('2px');
    await expectStyle(page, '#a', 'font-size').toBe('14px');
    await expectSamePage();
  });
});
