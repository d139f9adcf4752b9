import { describe, expect, test } from 'vitest';
import { cascadeIn, orderProbe } from './order-probes.js';
import { createApp, html, openApp } from './support.js';

const NAMES = [...'abcd'];

const link = (name) => `<link rel="stylesheet" href="/${name}.css">`;
const script = (name) => `<script type="module" src="/${name}.js"></script>`;
const FILES = Object.fromEntries([
  ...NAMES.map((name) => [`${name}.css`, orderProbe(name, NAMES)]),
  ...NAMES.map((name) => [`${name}.js`, `import './${name}.css'; window.${name} = 1;`]),
  ['later-a.js', `import('./a.js');`],
]);

/** `pages` has the tags of each page's head, by the order that they must give. */
async function expectOrders(mode, pages, { build, ...config } = {}) {
  const files = Object.entries(pages).map(([order, tags]) => [
    `${order}.html`,
    html('<p></p>', tags.join(''), ''),
  ]);
  const project = createApp({ ...FILES, ...Object.fromEntries(files) });
  const input = files.map(([name]) => project.path(name));
  const settings = { ...config, build: { ...build, rollupOptions: { input } } };
  const page = await openApp(mode, project, settings, files[0][0]);
  for (const order of Object.keys(pages)) {
    await page.goto(new URL(`${order}.html`, page.url()).href);
    await expect.poll(() => cascadeIn(page, NAMES)).toEqual([order]);
  }
  expect(page.errors).toEqual([]);
}

const OPPOSITE = {
  abc: [script('a'), script('b'), script('c')],
  cba: [script('c'), script('b'), script('a')],
  dba: [script('later-a'), link('d'), link('b')],
};

describe.each(['dev', 'link', 'js'])('%s', (mode) => {
  test("a page's links and scripts count in the order of their tags", () =>
    expectOrders(mode, { abcd: [script('a'), link('b'), script('c'), link('d')] }));

  test('pages that share sheets each have them in their own order', () =>
    expectOrders(mode, OPPOSITE));

  test('so do pages with nothing but links', () =>
    expectOrders(mode, { ab: [link('a'), link('b')], ba: [link('b'), link('a')] }));
});

test("so do pages whose sheets are joined into one element, in each page's script", () =>
  expectOrders('js', OPPOSITE, {
    options: { inject: { styleId: 'all', relativeCSSInjection: false } },
  }));
