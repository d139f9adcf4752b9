import { pathToFileURL } from 'node:url';
import vue from '@vitejs/plugin-vue';
import { describe, expect, test } from 'vitest';
import {
  buildWith,
  createConsumer,
  createLibrary,
  libraryConfig,
  openBuilt,
} from '../library/builds.js';
import { expectStyle, forbidReload, openPage, styleOf, stylesOf } from '../support/browser.js';
import {
  BLACK,
  BLUE,
  build,
  countRules,
  createApp,
  GREEN,
  html,
  openApp,
  readAll,
  RED,
  serveFolder,
  startDev,
} from './support.js';

const WIDGET = {
  'base.module.scss': '.base { top: 1px; left: 9px }',
  'card.module.scss': '.card { composes: base from "./base.module.scss"; left: 2px }',
  'widget.scss': 'p { color: red; right: 1px }',
  'shared.css': 'p { bottom: 3px }',
  'lazy.scss': 'p { right: 4px }',
  'lazy.js': `import './lazy.scss'; export const isLoaded = true;`,
  'widget.js': `import './widget.scss'; import './shared.css'; import { card } from './card.module.scss';
    export const render = (root) => (root.innerHTML = \`<p id="inside" class="\${card}"></p>\`);
    export const loadMore = () => import('./lazy.js');
    import.meta.hot?.accept();`,
};
const mounting = (from) => `${from}
  const root = document.querySelector('div').attachShadow({ mode: 'open' });
  render(root);
  Object.assign(window, { styles, loadMore, detach: styles.attach(root) });`;
const GROUP = `import styles from './widget.js?styles';`;
const SCRIPT = `import { loadMore, render } from './widget.js';`;
const PAGE = {
  'index.html': html('<p id="outside"></p><div></div>'),
  'page.css': 'p { color: green; width: 5px }',
};
const PAGE_CSS = `import './page.css'; import './shared.css';`;

const membersOf = (page) =>
  page.evaluate(() => [...window.styles].map(({ id }) => id.replace(/.*\//, '')));

async function expectSeparate(page) {
  await page.waitForFunction(() => window.detach);
  await page.evaluate(() => window.styles.ready);
  expect(await stylesOf(page, '#inside', 'color', 'top', 'left', 'right', 'bottom')).toEqual([
    RED,
    '1px',
    '2px',
    '1px',
    '3px',
  ]);
  expect(await stylesOf(page, '#outside', 'color', 'right', 'bottom')).toEqual([
    GREEN,
    'auto',
    '3px',
  ]);
  expect(await styleOf(page, '#inside', 'width')).not.toBe('5px');
  expect(await countRules(page, /_card_|_base_/)).toBe(0);
  expect(await membersOf(page)).toEqual(['widget.scss', 'shared.css', 'card.module.scss']);

  await page.evaluate(() => window.loadMore());
  expect([
    await styleOf(page, '#inside', 'right'),
    await styleOf(page, '#outside', 'right'),
  ]).toEqual(['4px', 'auto']);
  expect((await membersOf(page)).at(-1)).toBe('lazy.scss');
  await page.evaluate(() => window.detach());
  expect(await styleOf(page, '#inside')).toBe(BLACK);
  expect(page.errors).toEqual([]);
}

describe.each(['dev', 'link', 'js'])('%s', (mode) => {
  test.each([
    ['before', GROUP + SCRIPT],
    ['after', SCRIPT + GROUP],
  ])(
    'a group that is imported %s its script has its sheets, and the page has not',
    async (_name, imports) => {
      const project = createApp({ ...WIDGET, ...PAGE, 'main.js': mounting(imports + PAGE_CSS) });
      await expectSeparate(await openApp(mode, project));
    },
  );

  test('two widgets get neither each other’s CSS nor the page’s', async () => {
    const component = (color) =>
      `<template><p id="${color}" /></template><style>p { color: ${color} }</style>`;
    const project = createApp(
      {
        ...PAGE,
        'Red.vue': component('red'),
        'Blue.vue': component('blue'),
        'main.js': `import { createApp } from 'vue'; import './page.css';
          import Red from './Red.vue'; import red from './Red.vue?styles';
          import Blue from './Blue.vue'; import blue from './Blue.vue?styles';
          for (const [component, styles] of [[Red, red], [Blue, blue]]) {
            const root = document.body.appendChild(document.createElement('div')).attachShadow({ mode: 'open' });
            styles.attach(root);
            createApp(component).mount(root);
          }`,
      },
      ['vue'],
    );
    const page = await openApp(mode, project, { plugins: [vue()] });
    await expectStyle(page, '#red').toBe(RED);
    expect([await styleOf(page, '#blue'), await styleOf(page, '#outside')]).toEqual([BLUE, GREEN]);
  });

  test('a script can import its own group, and a group needs no import of its script', async () => {
    const project = createApp({
      ...PAGE,
      'own.css': 'p { color: red }',
      'own.js': `import './own.css'; import styles from './own.js?styles'; export { styles };`,
      'never.css': 'p { top: 2px }',
      'never.js': `import './never.css'; throw new Error('It ran.');`,
      'main.js': `import { styles } from './own.js'; import never from './never.js?styles';
        const root = document.querySelector('div').attachShadow({ mode: 'open' });
        root.innerHTML = '<p id="inside"></p>';
        for (const each of [styles, never]) each.attach(root);`,
    });
    const page = await openApp(mode, project);
    await expect.poll(() => stylesOf(page, '#inside', 'color', 'top')).toEqual([RED, '2px']);
    expect(await stylesOf(page, '#outside', 'color', 'top')).toEqual([BLACK, 'auto']);
    expect(page.errors).toEqual([]);
  });
});

test('a group follows edits of its sheets and of its imports', async () => {
  const project = createApp({
    ...WIDGET,
    ...PAGE,
    'added.css': 'p { top: 7px !important }',
    'main.js': mounting(GROUP + SCRIPT + PAGE_CSS),
  });
  const page = await openApp('dev', project);
  await expectStyle(page, '#inside').toBe(RED);
  const expectNoReload = await forbidReload(page);
  project.replace('widget.scss', 'red', 'blue');
  await expectStyle(page, '#inside').toBe(BLUE);
  project.write(
    'card.module.scss',
    `${WIDGET['card.module.scss'].replace('2px', '6px')} .new { top: 0 }`,
  );
  await expectStyle(page, '#inside', 'left').toBe('6px');

  await page.save('widget.js', WIDGET['widget.js'].replace('./widget.scss', './added.css'));
  await expect.poll(() => stylesOf(page, '#inside', 'color', 'top')).toEqual([BLACK, '7px']);
  await expect
    .poll(() => stylesOf(page, '#outside', 'color', 'top', 'right'))
    .toEqual([GREEN, 'auto', 'auto']);
  await page.save('widget.js', WIDGET['widget.js']);
  await expect.poll(() => stylesOf(page, '#inside', 'color', 'top')).toEqual([BLUE, '1px']);
  expect(await stylesOf(page, '#outside', 'color', 'top', 'right')).toEqual([
    GREEN,
    'auto',
    'auto',
  ]);
  await expectNoReload();
});

test('a build keeps a group’s CSS out of its files, and a lazy chunk’s in that chunk', async () => {
  const project = createApp({ ...WIDGET, ...PAGE, 'main.js': mounting(GROUP + SCRIPT + PAGE_CSS) });
  await build(project);
  expect(readAll(project, '.css')).toBe('p{color:green;width:5px}\np{bottom:3px}');
  const holders = project
    .list('dist')
    .filter((name) => project.read(`dist/${name}`).includes('right:4px'));
  expect(holders).toEqual([expect.stringMatching(/^assets\/lazy-.*\.js$/)]);
});

test('Vite 7 builds groups too', async () => {
  const project = createApp({ ...WIDGET, ...PAGE, 'main.js': mounting(GROUP + SCRIPT + PAGE_CSS) });
  await buildWith('vite7', project);
  await expectSeparate(await openPage((await serveFolder(project)).url));
});

describe.each([
  ['with its own runtime', {}],
  ['that depends on ours', { dependencies: { styleroots: '*' } }],
])('a published library %s', (_name, manifest) => {
  test.each([
    ['without the plugin', (app) => openBuilt(app)],
    ['with the plugin', (app) => openApp('link', app)],
    ['in development', (app) => openApp('dev', app)],
  ])('works in an app %s', async (_how, open) => {
    const entry = `export { default as styles } from './widget.js?styles'; export * from './widget.js';`;
    const ui = createLibrary(
      { ...WIDGET, 'index.js': entry },
      { exports: './dist/index.js', ...manifest },
    );
    await build(ui, libraryConfig('index.js', ['es']));
    const main = mounting(`import { styles, render, loadMore } from 'ui'; ${PAGE_CSS}`);
    const files = { ...PAGE, 'shared.css': WIDGET['shared.css'], 'main.js': main };
    await expectSeparate(await open(createConsumer(ui, files, ['styleroots'])));
  });
});

test('a server has a group’s text, and no page’s first paint has', async () => {
  const project = createApp({
    ...WIDGET,
    ...PAGE,
    'main.js': '',
    'server.js': `${GROUP} ${SCRIPT} ${PAGE_CSS} export { render }; export const css = [...styles].map((each) => each.css).join('');`,
  });
  const { server } = await startDev(project);
  expect((await server.ssrLoadModule('/server.js')).css).toContain('color: red');
  const firstPaint = await server.transformIndexHtml('/', PAGE['index.html']);
  expect(firstPaint.match(/(?<=data-styleroots="app\/)[^"]+/g).sort()).toEqual([
    'page.css',
    'shared.css',
  ]);

  await build(project, { build: { ssr: 'server.js', ssrEmitAssets: true } });
  expect((await import(pathToFileURL(project.path('dist/server.js')).href)).css).toContain(
    'color:red',
  );
  expect(readAll(project, '.css')).toBe('p{color:green;width:5px}\np{bottom:3px}');
});

test.each([
  [
    './page.css',
    /main\.js: "\.\/page\.css\?styles": \?styles is for scripts.*"\.\/page\.css\?sheet"/,
  ],
  ['./package.json', /\?styles is for scripts/],
  ['./gone.js', /cannot find "\.\/gone\.js"/],
])('%s?styles says what is wrong', async (name, message) => {
  const project = createApp({
    ...PAGE,
    'main.js': `import styles from '${name}?styles'; console.log(styles);`,
  });
  await expect(build(project)).rejects.toThrow(message);
  const { server } = await startDev(project);
  await expect(server.transformRequest('/main.js')).rejects.toThrow(message);
});

test('a stylesheet that a library leaves external earns a warning', async () => {
  const ui = createLibrary({
    'widget.js': `import 'kit/look.css';`,
    'index.js': `export { default } from './widget.js?styles';`,
  });
  const logs = [];
  await build(
    ui,
    libraryConfig('index.js', ['es'], { logs, build: { rollupOptions: { external: [/^kit/] } } }),
  );
  expect(logs).toEqual([
    expect.stringMatching(/"kit\/look\.css" is external.*group of .*widget\.js/),
  ]);
});
