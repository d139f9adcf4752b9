// Programs as users of 0.1.0 wrote them. They pass on that release, so mend the code, never them.
import { describe, expect, test } from 'vitest';
import { expectStyle, forbidReload, openPage, styleOf } from '../support/browser.js';
import { COMMAND, run, startNode, startServer } from '../support/command.js';
import { createProject } from '../support/project.js';
import { connect, get } from '../support/request.js';
import { serveProject } from '../support/server.js';
import { createApp, html, openApp } from '../vite/support.js';
import { SOURCE, TITLE } from './source.js';

const THEMES = { light: 'light.scss', dark: 'dark.scss' };

test('a script that compiles and builds', async () => {
  const project = createApp({
    ...SOURCE,
    'aliased.scss': `@use '@/tokens'; a { order: tokens.$one + $two }`,
    'broken.scss': 'a {\n  top: $missing }',
    'script.cjs': `const { createStyleServer, StyleError } = require('styleroots');
      const styles = createStyleServer({
        root: '.', base: '/css/', alias: { '@': '.' }, sass: { additionalData: (text) => text.replace('$two', 2) },
        postcss: false, modules: { localsConvention: 'camelCaseOnly' }, transformer: 'postcss',
        targets: 'chrome 120', allow: ['.'], deny: ['*.key'], allowedHosts: ['shop.test'], cors: false,
        cacheDir: false, timeout: 30000, logger: { info() {}, warn() {}, error() {} },
      });
      (async () => {
        const error = await styles.compile('broken.scss').catch((thrown) => thrown);
        await styles.build({ entries: ['app.scss'], outDir: 'out' });
        console.log(JSON.stringify({
          card: await styles.compile('card.module.scss'),
          aliased: (await styles.compile('aliased.scss')).css,
          url: await styles.url('app.scss'),
          tags: await styles.tags(['app.scss'], { nonce: 'n1' }),
          error: { ...error, name: error.name, isOurs: error instanceof StyleError },
        }));
        await styles.close();
      })();`,
  });
  const { stdout, stderr } = await startNode(project.root, ['script.cjs']).ended;
  expect(stdout, stderr).not.toBe('');
  expect(JSON.parse(stdout)).toMatchObject({
    card: {
      id: 'app/card.module.scss',
      css: expect.stringContaining('order: 3'),
      classes: { mainTitle: TITLE },
      imports: ['app/base.module.css'],
      files: expect.arrayContaining([project.path('card.module.scss')]),
      warnings: [],
      map: { version: 3 },
    },
    aliased: expect.stringContaining('order: 3'),
    url: expect.stringMatching(/^\/css\/@styles\/app\.[\da-f]{8}\.css$/),
    tags: expect.stringMatching(/<link [^>]*nonce="n1"/),
    error: { isOurs: true, name: 'StyleError', code: 'sass', line: 2, column: 8 },
  });
  const { version, sheets } = JSON.parse(project.read('out/manifest.json'));
  expect(version).toBe(1);
  expect(project.read(`out/${sheets['app.scss'].file}`)).toContain('order:1');
});

test('a client of the routes', async () => {
  const project = createProject(SOURCE);
  const server = await serveProject(project);
  const url = await server.styles.url('app.scss');
  const modules = ['import', 'sheet', 'url', 'inline', 'raw'].map((query) => `/app.scss?${query}`);
  for (const [type, paths] of Object.entries({
    'text/css': ['/app.scss', '/app.css', url],
    'text/javascript': [...modules, '/@styles/client.js', '/@styles/themes.js'],
  })) {
    for (const path of paths) {
      const { status, headers } = await get(server, path);
      expect([path, status, headers['content-type']]).toEqual([
        path,
        200,
        `${type}; charset=utf-8`,
      ]);
    }
  }
  const { etag } = (await get(server, '/app.css')).headers;
  expect((await get(server, '/app.css', { 'if-none-match': etag })).status).toBe(304);
  expect((await get(server, url)).headers['cache-control']).toContain('immutable');
  expect((await get(server, '/@styles/app.00000000.css')).status).toBe(302);
  expect((await get(server, '/none.css')).status).toBe(404);
  expect((await get(server, '/app.css', { host: 'other.test' })).status).toBe(403);
  await connect(server);
});

test('a page with no bundler, the runtime and themes', async () => {
  const project = createProject(SOURCE);
  const { styles, origin } = await serveProject(project);
  const script = `<script type="module">
    import { configure, sheetFromText, sheetFromUrl, sheets, styleRoots } from '/@styles/client.js';
    import { createThemes } from '/@styles/themes.js';
    import classes from '/card.module.scss';
    configure({ attributes: { 'data-mine': '' }, hoist: true });
    const root = document.querySelector('div').attachShadow({ mode: 'open' });
    root.innerHTML = '<p class="' + classes['main-title'] + '"></p><b></b>';
    styleRoots.add(root);
    const text = sheetFromText('text', 'b { order: 4 }');
    const themes = createThemes({ initial: 'dark', attribute: 'data-mode' });
    const seen = [];
    themes.subscribe(() => seen.push(themes.current));
    Object.assign(window, { root, text, detach: text.attach(root), sheetFromUrl, sheets, themes, seen });
  </script>`;
  const head = (await styles.tags(['app.scss'])) + (await styles.themeTags(THEMES));
  project.write('index.html', html(`<h1></h1><div></div>${script}`, head, ''));
  const page = await openPage(origin);
  await expectStyle(page, 'p', 'order').toBe('3');
  expect(await page.evaluate(`sheets.get('app/card.module.scss').classes`)).toEqual({
    'main-title': TITLE,
  });
  for (const [step, property, value] of [
    ['text.ready', 'order', '4'],
    ['text.enabled = false', 'order', '0'],
    ['text.enabled = true', 'order', '4'],
    [`text.media = 'print'`, 'order', '0'],
    [`text.media = ''`, 'order', '4'],
    ['detach()', 'order', '0'],
    [`themes.ready.then(() => themes.set('light'))`, '--theme', 'light'],
    [`themes.preload('dark').then(() => themes.set('dark'))`, '--theme', 'dark'],
    [`themes.define('a', ':root { --theme: a }').then(() => themes.set('a'))`, '--theme', 'a'],
    [`themes.set('system')`, '--theme', 'light'],
  ]) {
    await page.evaluate(step);
    expect([step, await styleOf(page, 'b', property)]).toEqual([step, value]);
  }
  expect(await page.getAttribute('html', 'data-mode')).toBe('light');
  expect(await page.evaluate('seen')).toContain('a');
  await page.evaluate(`void sheetFromUrl('/dark.css').attach(root), themes.dispose()`);
  await expectStyle(page, 'b', '--theme').toBe('dark');

  const expectNoReload = await forbidReload(page);
  project.write('_tokens.scss', '$one: 5;');
  await expectStyle(page, 'h1', 'order').toBe('5');
  await expectNoReload();
  expect(page.errors).toEqual([]);
});

describe('the command', () => {
  test('serve', async () => {
    const project = createProject({ 'site/a.scss': 'a { top: 0 }', 'site/index.html': '' });
    const flags = ['site', '--port', '0', '--host', '127.0.0.1'];
    const server = await startServer(project.root, [COMMAND, 'serve', ...flags]);
    expect((await get(server, '/a.css')).body).toContain('top: 0');
    expect((await get(server, '/')).body).toContain('/@styles/client.js');
  });

  test('compile, build, types and check', async () => {
    const project = createProject({
      ...SOURCE,
      'lib/package.json': JSON.stringify({ name: 'lib', exports: './out/a.js' }),
      'lib/out/a.js': '',
    });
    const types = 'types card.module.scss --locals-convention camelCaseOnly --export-mode named';
    for (const [line, status] of [
      ['build app.scss dark.scss --root . --out-dir out', 0],
      [`${types} --check`, 1],
      [types, 0],
      [`${types} --check`, 0],
      ['check --package-json lib/package.json --out-dir lib/out', 0],
      ['compile none.scss', 1],
      ['compile', 2],
    ])
      expect([line, (await run(project, ...line.split(' '))).status]).toEqual([line, status]);
    expect((await run(project, 'compile', 'app.scss')).stdout).toContain('order: 1');
    expect(project.read('card.module.scss.d.ts')).toContain('mainTitle');
    expect(project.read('out/manifest.json')).toContain('dark.scss');
  });
});

describe('the Vite plugin', () => {
  test.for(['dev', 'link', 'js'])('an app with every option (%s)', async (mode) => {
    const project = createApp({
      ...SOURCE,
      'left.css': 'b { order: 4 }',
      'own.scss': 'i { order: 5 }',
      'index.html': html('<h1></h1><p></p><b></b><i></i>'),
      'main.js': `import { createThemes } from 'styleroots/themes';
        import './app.scss';
        import './left.css';
        import classes from './card.module.scss';
        import sheet from './own.scss?sheet';
        import url from './own.scss?url';
        import css from './own.scss?inline';
        document.querySelector('p').className = classes['main-title'];
        sheet.attach();
        Object.assign(window, { url, css, themes: createThemes() });`,
    });
    const options = {
      exportMode: 'default',
      generateSourceTypes: true,
      exclude: [/left\.css/],
      themes: THEMES,
      themeOptions: { initial: 'dark', attribute: 'data-mode', position: 'first' },
      inject: mode === 'js' ? { styleId: 'app', attributes: { 'data-mine': 'yes' } } : undefined,
    };
    const page = await openApp(mode, project, { options });
    for (const [selector, order] of Object.entries({ h1: '1', p: '3', b: '4', i: '5' }))
      await expectStyle(page, selector, 'order').toBe(order);
    expect(await page.getAttribute('p', 'class')).toBe(TITLE);
    expect(await page.getAttribute('html', 'data-mode')).toBe('dark');
    await page.evaluate(`themes.set('light')`);
    expect(await styleOf(page, 'p', '--theme')).toBe('light');
    for (const text of ['css', 'fetch(url).then((response) => response.text())'])
      expect(await page.evaluate(text)).toMatch(/order: ?5/);
    expect(await page.locator('style#app[data-mine]').count()).toBe(mode === 'js' ? 1 : 0);
    expect(project.exists('card.module.scss.d.ts')).toBe(true);
    expect(page.errors).toEqual([]);
  });

  test('a library whose chunks import their CSS, and an app that uses it', async () => {
    const project = createApp(
      {
        ...SOURCE,
        'src/card.js': `export { default } from '../card.module.scss';`,
        'build.js': `import { build } from 'vite';
          import styleroots from 'styleroots/vite';
          import library from 'styleroots/library';
          await build({
            plugins: [styleroots({ delivery: 'import' }), library({ relative: 'src/', exports: true })],
            build: { outDir: 'lib', lib: { entry: ['src/*.js'], formats: ['es'] } },
          });`,
        'index.html': html('<p></p>'),
        'main.js': `import classes from 'app/card';
          document.querySelector('p').className = classes['main-title'];`,
      },
      ['vite'],
    );
    expect(await startNode(project.root, ['build.js']).ended).toMatchObject({ status: 0 });
    const page = await openApp('link', project, { options: false });
    await expectStyle(page, 'p', 'order').toBe('3');
    expect(await styleOf(page, 'p', 'z-index')).toBe('2');
  });
});
