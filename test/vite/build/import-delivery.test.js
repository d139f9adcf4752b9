import { originalPositionFor, TraceMap } from '@jridgewell/trace-mapping';
import { describe, expect, test } from 'vitest';
import { directImports, library } from '../../../src/server/library/index.ts';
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
import { manifestOf, node } from '../../library/support.js';
import { expectStyle, openPage, styleOf } from '../../support/browser.js';
import {
  backgroundWidth,
  BLUE,
  build,
  countRules,
  GREEN,
  html,
  createApp,
  readAll,
  RED,
  serveFolder,
} from '../support.js';

const BOTH = ['es', 'cjs'];
const svg = (size) => `<svg xmlns="http://www.w3.org/2000/svg" width="${size}" height="${size}"/>`;
const cssFiles = (project, folder = 'dist') =>
  project.list(folder).filter((name) => name.endsWith('.css'));
const withExports = (config) =>
  libraryConfig(['src/**/*.js'], BOTH, { plugins: [library({ exports: true })], ...config });

describe.each(VITES)('%s', (vite) => {
  test('each chunk imports its file, after the one that it composes from', async () => {
    const ui = createLibrary(PARTS);
    await buildWith(vite, ui, withExports());
    expect(cssFiles(ui)).toEqual(['a.css', 'b.css', 'base.css', 'style.css', 'ui.css']);
    for (const ending of ['.js', '.cjs'])
      expect(readAll(ui, ending).match(/[\w./]+\.css/g)).toEqual([
        './base.css',
        './a.css',
        './base.css',
        './b.css',
      ]);
    expect(ui.read('dist/style.css').match(/\._[a-z]+/g)).toEqual(['._base', '._a', '._b']);

    const app = createConsumer(ui, {
      'main.js': `import { showA, showB } from 'ui'; showA(); showB();`,
    });
    const page = await openBuilt(app);
    await expectStyle(page, '#a', 'font-size').toBe('14px');
    expect(await styleOf(page, '#b')).toBe(BLUE);
    expect(await countRules(page, /_base_/)).toBe(1);

    const name = await page.getAttribute('#a', 'class');
    expect(await node(app, '-p', 'require("ui").a')).toBe(name);
    expect(await node(app, '-e', 'import("ui").then(({ a }) => console.log(a))')).toBe(name);

    // The second build reads the `sideEffects` that the first has written.
    const first = [ui.read('package.json'), readAll(ui, '')];
    await buildWith(vite, ui, withExports());
    expect([ui.read('package.json'), readAll(ui, '')]).toEqual(first);
  });

  test('preserveModules, with a folder for each format', async () => {
    const ui = createLibrary(
      {
        ...PARTS,
        'src/deep/plain.css': '#c { color: green }',
        'src/deep/c.js': `import './plain.css'; ${showing('c')}`,
        'src/index.js': `${PARTS['src/index.js']} export { show as showC } from './deep/c.js';`,
      },
      { sideEffects: ['**/*.css'] },
    );
    const output = BOTH.map((format) => ({
      format,
      dir: ui.path(`dist/${format}`),
      preserveModules: true,
      preserveModulesRoot: ui.path('src'),
    }));
    await buildWith(
      vite,
      ui,
      libraryConfig('src/index.js', undefined, { build: { rollupOptions: { output } } }),
    );
    expect(cssFiles(ui, 'dist/cjs')).toEqual(cssFiles(ui, 'dist/es'));
    expect(cssFiles(ui).filter((name) => name.includes('module'))).toEqual([]);

    for (const main of [
      `import { showA, showC } from 'ui/dist/es/index.js'; showA(); showC();`,
      `import ui from 'ui/dist/cjs/index.cjs'; ui.showA(); ui.showC();`,
    ]) {
      const page = await openBuilt(createConsumer(ui, { 'main.js': main }));
      await expectStyle(page, '#a', 'font-size').toBe('14px');
      expect(await styleOf(page, '#c')).toBe(GREEN);
      expect(await countRules(page, /_b_/)).toBe(main.includes('cjs') ? 1 : 0);
    }
  });

  test('images stay files, however small and however they are referred to', async () => {
    const ui = createLibrary({
      'src/deep/in-css.svg': svg(3),
      'src/deep/imported.svg': svg(4),
      'src/deep/by-url.svg': svg(5),
      'src/deep/c.scss': '#c { background: url(./in-css.svg) }',
      'src/deep/c.js': `import './c.scss'; import imported from './imported.svg'; ${showing('c')}
        export { imported }; export const byUrl = () => new URL('./by-url.svg', import.meta.url).href;`,
      'page.html': html('<p id="c"></p>', '<link rel="stylesheet" href="/dist/style.css">', ''),
    });
    await buildWith(vite, ui, withExports());
    expect(readAll(ui, '')).not.toContain('data:');
    expect(await node(ui, '-p', 'require("ui/deep/c").imported')).toMatch(
      /^file:.*dist\/imported.svg$/,
    );
    const app = createConsumer(ui, {
      'main.js': `import { show, imported, byUrl } from 'ui/deep/c'; show(); window.urls = [imported, byUrl()];`,
    });
    const page = await openBuilt(app);
    expect(await backgroundWidth(page, '#c')).toBe(3);
    const texts = await page.evaluate(() =>
      Promise.all(urls.map(async (url) => (await fetch(url)).text())),
    );
    expect(texts).toEqual([4, 5].map((size) => expect.stringMatching(`width=.${size}`)));

    const bare = await openPage(`${(await serveFolder(ui, '.')).url}page.html`);
    expect(await backgroundWidth(bare, '#c')).toBe(3);
  });

  test.each(['import', 'js'])('%s: a shebang and "use client" stay first', async (delivery) => {
    const ui = createLibrary({
      'src/a.css': 'p { color: red }',
      'src/cli.js': `#!/usr/bin/env node\nimport './a.css';\nconsole.log(new RangeError('here').message);`,
      'src/client.js': `import './a.css';\n\nexport const make = () => new RangeError();`,
    });
    const banner = ({ name }) => (name === 'client' ? '/* (c) Someone */\n"use client";' : '');
    const config = {
      options: { delivery },
      build: { sourcemap: true, rollupOptions: { output: { banner } } },
    };
    await buildWith(vite, ui, withExports(config));
    const files = ui.list('dist').filter((name) => /^cli(?:ent)?\..*js$/.test(name));
    expect(files).toHaveLength(delivery === 'js' ? 4 : 8);
    for (const name of files) {
      const code = ui.read(`dist/${name}`);
      expect(code, name).toMatch(
        name.startsWith('client')
          ? /^(?:\/\*.*\*\/|\s|"use strict";)*["']use client/
          : /^#!\/usr\/bin\/env node\n/,
      );
      const lines = code.split('RangeError')[0].split('\n');
      const map = new TraceMap(ui.read(`dist/${name}.map`));
      const place = { line: lines.length, column: lines.at(-1).length };
      expect(originalPositionFor(map, place).line, name).toBe(3);
    }
  });
});

test.each(['import', 'js'])('%s: CSS outlives the code that a consumer drops', async (delivery) => {
  const ui = createLibrary({
    ...PARTS,
    'src/shared.css': '#c { left: 2px }',
    'src/shared.js': `import './shared.css'; export const helper = () => 1;`,
    'src/c.module.scss': '.c { composes: base from "./base.module.scss" }',
    'src/c.js': `import './shared.js'; import { c } from './c.module.scss'; import * as b from './b.js';
      export const unused = () => b.show(); ${showing('c', 'c')}`,
  });
  await build(ui, withExports({ options: { delivery } }));
  const page = await openBuilt(
    createConsumer(ui, { 'main.js': `import { show } from 'ui/c'; show();` }),
  );
  await expectStyle(page, '#c', 'inset').toBe('1px auto auto 2px');
});

test.each(['iife', 'umd'])('asked for with %s, it says what to use', async (format) => {
  const config = libraryConfig('src/index.js', ['es', format], { options: { delivery: 'import' } });
  await expect(build(createLibrary(PARTS), config)).rejects.toThrow(
    `${format} output cannot import CSS files. Use delivery: 'js'`,
  );
});

test('with no options, es imports its CSS and umd carries it', async () => {
  const ui = createLibrary({
    ...PARTS,
    'page.html': html(
      '<script src="/dist/index.umd.js"></script><script>ui.showA()</script>',
      '',
      '',
    ),
  });
  await build(ui, libraryConfig('src/index.js', undefined, { build: { cssCodeSplit: false } }));
  await expectStyle(await openPage(`${(await serveFolder(ui, '.')).url}page.html`), '#a').toBe(RED);
  const app = createConsumer(ui, {
    'main.js': `import { showA } from 'ui/dist/index.js'; showA();`,
  });
  await expectStyle(await openBuilt(app), '#a').toBe(RED);
  expect(readAll(app, '.js')).not.toContain('adoptedStyleSheets');
});

test('the whole stylesheet is exported under the name that cssFileName gives it', async () => {
  const ui = createLibrary(PARTS);
  await build(ui, withExports({ build: { lib: { cssFileName: 'all' } } }));
  const { exports } = manifestOf(ui);
  expect(Object.keys(exports).filter((name) => name.endsWith('.css'))).toEqual(['./all.css']);
  expect(ui.read(exports['./all.css'])).toMatch(/_base_[^]*_a_[^]*_b_/);
});

test('components of one name, or named style, each keep their own CSS', async () => {
  const names = ['one/index', 'two/index', 'style'];
  const files = names.flatMap((name, index) => [
    [`src/${name}.css`, `#p${index} { top: ${index}px }`],
    [`src/${name}.js`, `import '/src/${name}.css'; ${showing(`p${index}`)}`],
  ]);
  const ui = createLibrary(Object.fromEntries(files));
  await build(ui, withExports());
  expect(ui.read('dist/style.css').match(/#p/g)).toHaveLength(3);
  const app = createConsumer(ui, {
    'main.js': `import * as a from 'ui/two'; import * as b from 'ui/style'; a.show(); b.show();`,
  });
  await build(app, { options: false });
  expect(readAll(app, '.css').match(/#p\d/g).sort()).toEqual(['#p1', '#p2']);
});

test('an SSR build of a consumer gets the CSS, and its server can leave the library external', async () => {
  const ui = createLibrary(PARTS);
  await build(ui, withExports());
  const app = createConsumer(ui, { 'server.js': `import { a } from 'ui'; console.log(a);` });
  const config = { options: false, build: { ssr: 'server.js', ssrEmitAssets: true } };
  await build(app, config);
  expect(await node(app, 'dist/server.js')).toMatch(/^_a_/);
  await build(app, { ...config, ssr: { noExternal: ['ui'] } });
  expect(readAll(app, '.css')).toContain('._a_');
});

test.each(['import', 'js'])(
  '%s: directImports keeps the styles of the barrel',
  async (delivery) => {
    const ui = createLibrary({
      ...PARTS,
      'src/reset.css': 'p { left: 2px }',
      'src/index.js': `import './reset.css'; ${PARTS['src/index.js']}`,
    });
    await build(ui, withExports({ options: { delivery } }));
    const app = createConsumer(ui, { 'main.js': `import { showA } from 'ui'; showA();` });
    const page = await openBuilt(app, { plugins: [directImports({ library: 'ui' })] });
    await expectStyle(page, '#a', 'inset').toBe('1px auto auto 2px');
  },
);

test('composed sheets of one name stay apart, and a consumer may have the plugin too', async () => {
  const files = ['a', 'b'].flatMap((name, index) => [
    [`src/${name}/base.module.css`, `.base { top: ${index + 1}px }`],
    [`src/${name}/own.module.css`, '.own { composes: base from "./base.module.css" }'],
    [`src/${name}/index.js`, `import { own } from './own.module.css'; ${showing(name, 'own')}`],
  ]);
  const ui = createLibrary(Object.fromEntries(files));
  await build(ui, withExports());
  const main = `import * as a from 'ui/a'; import * as b from 'ui/b'; a.show(); b.show();`;
  const page = await openBuilt(createConsumer(ui, { 'main.js': main }), { options: {} });
  await expectStyle(page, '#a', 'top').toBe('1px');
  expect(await styleOf(page, '#b', 'top')).toBe('2px');
});

test('?sheet, ?url and ?inline in a library apply nothing until they are used', async () => {
  const ui = createLibrary({
    'src/dot.svg': svg(3),
    'src/c.scss': '#c { background: url(./dot.svg) }',
    'src/deep/c.js': ['sheet', 'url', 'inline']
      .map((form) => `export { default as ${form} } from '../c.scss?${form}';`)
      .join(''),
  });
  await build(ui, withExports());
  expect(await node(ui, '-p', 'require("ui/deep/c").sheet.id')).toBe('ui@1.0.0/src/c.scss');
  const app = createConsumer(ui, {
    'index.html': html('<p id="c"></p>'),
    'main.js': `import { sheet, url, inline } from 'ui/deep/c'; Object.assign(window, { sheet, url, inline });`,
  });
  const page = await openBuilt(app);
  for (const apply of [
    () => window.sheet.attach(),
    () => document.head.insertAdjacentHTML('beforeend', `<style>${window.inline}</style>`),
  ]) {
    await page.reload();
    expect(await styleOf(page, '#c', 'background-image')).toBe('none');
    await page.evaluate(apply);
    await expectStyle(page, '#c', 'background-image').toMatch(/^url/);
    expect(await backgroundWidth(page, '#c')).toBe(3);
  }
  expect(await page.evaluate(async () => (await fetch(window.url)).text())).toMatch(/^#c\{/);
});

test('without build.lib it still writes a library, but refuses a page', async () => {
  const options = { delivery: 'import' };
  const ui = createLibrary({
    'dot.svg': svg(3),
    'c.css': '#c { background: url(./dot.svg) }',
    'c.js': `import './c.css'; ${showing('c')}`,
    'main.js': `import('./c.js').then(({ show }) => show());`,
  });
  const rollupOptions = { input: ui.path('main.js'), output: { entryFileNames: '[name].js' } };
  await build(ui, { options, build: { rollupOptions } });
  expect(readAll(ui, '.css')).not.toContain('data:');
  const page = await openBuilt(createConsumer(ui, { 'main.js': `import 'ui/dist/main.js';` }));
  expect(await backgroundWidth(page, '#c')).toBe(3);

  const app = createApp({ 'index.html': html(), 'main.js': 'console.log(1)' });
  await expect(build(app, { options })).rejects.toThrow(/index.html is a page. Use 'link' or 'js'/);
});

test('delivery: link gives a library one file that nothing imports', async () => {
  const ui = createLibrary(PARTS);
  await build(ui, withExports({ options: { delivery: 'link' } }));
  expect(cssFiles(ui)).toEqual(['style.css', 'ui.css']);
  expect(readAll(ui, 'js')).not.toContain('.css');
  expect(manifestOf(ui).exports['./style.css']).toBe('./dist/style.css');
});

test('the order of the imports holds across chunks and other packages', async () => {
  const ui = createLibrary({
    'src/first.css': '#c { top: 1px; left: 1px; right: 1px; bottom: 1px }',
    'src/inner.css': '#c { left: 2px; right: 2px; bottom: 2px }',
    'src/last.css': '#c { bottom: 4px }',
    'src/inner.js': `import './inner.css'; ${showing('c')}`,
    'src/c.js': `import './first.css'; import * as inner from './inner.js';
        import 'other/other.css'; import './last.css'; export const show = () => inner.show();`,
  });
  await build(ui, withExports({ build: { rollupOptions: { external: [/^other/] } } }));
  const app = createConsumer(ui, {
    'node_modules/other/other.css': '#c { right: 3px; bottom: 3px }',
    'main.js': `import { show } from 'ui/c'; show();`,
  });
  await expectStyle(await openBuilt(app), '#c', 'inset').toBe('1px 3px 4px 2px');
});

test('stylesheets as entries, in lazy chunks and in a barrel', async () => {
  const ui = createLibrary({
    ...PARTS,
    'src/theme.scss': 'p { left: 5px }',
    'src/reset.css': 'p { right: 6px }',
    'src/late.css': 'p { bottom: 7px }',
    'src/setup.js': `import './reset.css';`,
    'src/load.js': `export const load = () => import('./late.css');`,
    'src/index.js': `import './reset.css'; ${PARTS['src/index.js']}`,
  });
  const plugins = [library({ exports: true })];
  await build(ui, libraryConfig(['src/*.js', 'src/theme.scss'], BOTH, { plugins }));
  expect(Object.keys(manifestOf(ui).exports)).toEqual(
    expect.arrayContaining(['./setup', './theme.css', './style.css']),
  );
  expect(
    await node(
      ui,
      '-e',
      'require("ui/setup"); require("ui/load").load().then(() => console.log(1))',
    ),
  ).toBe('1');
  const app = createConsumer(ui, {
    'main.js': `import 'ui/theme.css'; import { showA } from 'ui'; import { load } from 'ui/load';
        showA(); window.load = load;`,
  });
  const page = await openBuilt(app);
  await expectStyle(page, '#a', 'inset').toBe('1px 6px auto 5px');
  await page.evaluate(() => window.load());
  await expectStyle(page, '#a', 'bottom').toBe('7px');
});
