import { originalPositionFor, TraceMap } from '@jridgewell/trace-mapping';
import { expect, onTestFinished, test } from 'vitest';
import { expectStyle, openPage, styleOf, stylesOf } from '../../support/browser.js';
import {
  backgroundWidth,
  BLUE,
  build,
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
  'index.html': html('<p id="a"></p>'),
  'styles/_part.scss': '\n\n#a {\n  background: url(./dot.svg);\n  color: red;\n}',
  'styles/dot.svg': PIXEL(3),
  'styles/app.scss': '@use "part";',
  'lazy.scss': '#a { color: blue }',
  'lazy.js': `import './lazy.scss'; export default 1;`,
  'main.js': `import './styles/app.scss'; window.load = () => import('./lazy.js');`,
};
const cssFiles = (project) => project.list('dist').filter((name) => name.endsWith('.css'));

test('files are hashed, minified, split along the chunks and listed in the manifests', async () => {
  const project = createApp(APP);
  const logs = [];
  await build(project, { logs, build: { manifest: true, ssrManifest: true } });
  const [index, lazy] = cssFiles(project);
  expect([index, lazy]).toEqual([
    expect.stringMatching(/^assets\/index-.{8}\.css$/),
    expect.stringMatching(/^assets\/lazy-.{8}\.css$/),
  ]);
  expect(project.read(`dist/${lazy}`)).toBe('#a{color:#00f}');
  expect(project.read('dist/index.html')).toContain(`href="/${index}"`);
  expect(JSON.parse(project.read('dist/.vite/manifest.json'))).toMatchObject({
    'index.html': { css: [index], assets: [expect.stringMatching(/dot-.{8}\.svg$/)] },
    'lazy.js': { css: [lazy] },
  });
  expect(JSON.parse(project.read('dist/.vite/ssr-manifest.json'))['lazy.js']).toContain(`/${lazy}`);
  expect(readAll(project, '.js')).not.toMatch(/styleroots/i);
  expect(logs).toEqual([]);

  project.replace('lazy.scss', 'blue', 'green');
  await build(project);
  expect(cssFiles(project)).toEqual([index, expect.not.stringContaining(lazy)]);
});

test('cssCodeSplit: false gives one file, in order', async () => {
  const project = createApp(APP);
  const page = await openApp('link', project, { build: { cssCodeSplit: false } });
  expect(cssFiles(project)).toEqual([expect.stringMatching(/^assets\/style-.{8}\.css$/)]);
  expect(await page.locator('link[rel=stylesheet]').count()).toBe(1);
  expect(await styleOf(page, '#a')).toBe(BLUE);
});

test('asset names and renderBuiltUrl are obeyed', async () => {
  const project = createApp(APP);
  const assetFileNames = ({ names: [name] }) =>
    name.endsWith('.css') ? 'css/deep/[name][extname]' : 'img/[name][extname]';
  const output = { assetFileNames };
  await build(project, { base: './', build: { rollupOptions: { output } } });
  expect(project.read('dist/css/deep/index.css')).toContain('url(../../img/dot.svg)');
  const renderBuiltUrl = (name, { hostType }) =>
    hostType === 'css' ? `https://cdn.test/${name}` : undefined;
  await build(project, { experimental: { renderBuiltUrl }, build: { rollupOptions: { output } } });
  expect(project.read('dist/css/deep/index.css')).toContain('url(https://cdn.test/img/dot.svg)');
});

test('source maps lead to the line in the partial', async () => {
  const project = createApp(APP);
  await build(project, { build: { sourcemap: true } });
  const [index] = cssFiles(project);
  const css = project.read(`dist/${index}`);
  expect(css).toContain(`sourceMappingURL=${index.slice('assets/'.length)}.map`);
  const map = new TraceMap(project.read(`dist/${index}.map`));
  const found = originalPositionFor(map, { line: 1, column: css.indexOf('#a') });
  expect(found).toMatchObject({ source: '../../styles/_part.scss', line: 3 });
});

test.each([false, true])(
  'a rule that sheets repeat is in a file once (sourcemap: %s)',
  async (sourcemap) => {
    const project = createApp({
      'index.html': html('<p id="a"></p>'),
      '_kit.scss': `p#a { color: red } @media screen { #a { top: 1px } }
      @media all { @layer first { #a { left: 1px } } }`,
      'a.scss': '@use "kit";\n#a { right: 3px }',
      'b.css': 'p#a { color: blue } #a { top: 2px } @layer second { #a { left: 2px } }',
      'c.scss': '@use "kit";',
      'main.js': `import './a.scss'; import './b.css'; import './c.scss';`,
    });
    const page = await openApp('link', project, { build: { sourcemap } });
    expect(await stylesOf(page, '#a', 'color', 'top', 'left', 'right')).toEqual([
      RED,
      '1px',
      '2px',
      '3px',
    ]);
    const [file] = cssFiles(project);
    const css = project.read(`dist/${file}`);
    expect([css.match(/color:red/g), css.match(/top:1px/g)].flat()).toHaveLength(2);
    if (!sourcemap) return;
    const map = new TraceMap(project.read(`dist/${file}.map`));
    const found = originalPositionFor(map, { line: 1, column: css.indexOf('#a{right') });
    expect(found).toMatchObject({ source: '../../a.scss', line: 2 });
  },
);

test('a stylesheet can be an entry', async () => {
  const project = createApp({ ...APP, 'main.js': `import './lazy.scss'; console.log(1);` });
  const input = ['styles/app.scss', 'lazy.scss', 'main.js'].map(project.path);
  const logs = [];
  await build(project, { logs, build: { manifest: true, rollupOptions: { input } } });
  const manifest = JSON.parse(project.read('dist/.vite/manifest.json'));
  expect(manifest['styles/app.scss']).toMatchObject({
    file: expect.stringMatching(/^assets\/app-.{8}\.css$/),
    src: 'styles/app.scss',
    isEntry: true,
  });
  expect(project.read(`dist/${manifest['styles/app.scss'].file}`)).toContain('color:red');
  expect(manifest['main.js'].css.map((name) => project.read(`dist/${name}`))).toEqual([
    '#a{color:#00f}',
  ]);
  expect(project.list('dist').filter((name) => name.endsWith('.js'))).toEqual([
    manifest['main.js'].file,
  ]);
  expect(project.read(`dist/${manifest['main.js'].file}`)).not.toContain('import');
  expect(logs).toEqual([]);
});

test('pages that import two sheets in opposite orders each get their own', async () => {
  const project = createApp({
    'index.html': html('<p id="a"></p>'),
    'other.html': html('<p id="a"></p>', '', '/other.js'),
    'red.css': '#a { color: red }',
    'green.css': '#a { color: green }',
    'main.js': `import './red.css'; import './green.css'; console.log(1);`,
    'other.js': `import './green.css'; import './red.css'; import { styleRoots } from 'styleroots/client';
      const root = document.body.appendChild(document.createElement('div')).attachShadow({ mode: 'open' });
      root.innerHTML = '<b id="a"></b>';
      styleRoots.add(root);`,
  });
  const input = ['index.html', 'other.html'].map(project.path);
  const page = await openApp('link', project, { build: { rollupOptions: { input } } });
  expect(await styleOf(page, '#a')).toBe(GREEN);
  await page.goto(new URL('other.html', page.url()).href);
  expect([await styleOf(page, 'p'), await styleOf(page, 'b')]).toEqual([RED, RED]);
  expect(
    project
      .list('dist')
      .filter((name) => name.endsWith('.js') && !project.read(`dist/${name}`).trim()),
  ).toEqual([]);
});

test('a file that is cut for the order keeps its URLs and its source map', async () => {
  const project = createApp({
    ...APP,
    'other.html': html('', '', '/other.js'),
    'shared.css': '#a { color: green; top: 1px }',
    'last.css': '#a { top: 2px }',
    'main.js': `import './styles/app.scss'; import './shared.css'; import './last.css';`,
    'other.js': `import './shared.css';`,
  });
  const input = ['index.html', 'other.html'].map(project.path);
  const page = await openApp('link', project, {
    build: { sourcemap: true, rollupOptions: { input } },
  });
  expect([await styleOf(page, '#a'), await styleOf(page, '#a', 'top')]).toEqual([GREEN, '2px']);
  expect(await backgroundWidth(page, '#a')).toBe(3);
  expect(cssFiles(project).map((name) => project.exists(`dist/${name}.map`))).toEqual([
    true,
    true,
    true,
  ]);
});

test('a name that is only used under a condition keeps its CSS', async () => {
  const project = createApp({
    'index.html': html('<p id="a"></p>'),
    'a.module.css': '.on { color: red }',
    'main.js': `import { on } from './a.module.css'; document.querySelector('#a').className = (!location.hash && on) || '';`,
  });
  expect(await styleOf(await openApp('link', project), '#a')).toBe(RED);
});

test.each([
  [
    'a missing file',
    '.a {\n  composes: b from "./gone.css" }',
    /a\.module\.css:2:3: Cannot find "\.\/gone\.css"/,
  ],
  [
    'a missing name',
    '.a {\n  composes: bse from "./b.module.css" }',
    /a\.module\.css:2:3: .*no "bse"\. Did you mean "base"/,
  ],
  ['a cycle', '.a {\n  composes: a from "./a.module.css" }', /a\.module\.css:2:3: .*cycle/],
])('%s fails the build, with its place', async (_name, css, message) => {
  const project = createApp({
    'index.html': html(),
    'a.module.css': css,
    'b.module.css': '.base { top: 0 }',
    'main.js': `import './a.module.css';`,
  });
  await expect(build(project)).rejects.toThrow(message);
});

test('--watch follows a partial, through a broken save', async () => {
  const project = createApp(APP);
  const watcher = await build(project, { build: { watch: {} } });
  onTestFinished(() => watcher.close());
  const events = [];
  watcher.on('event', ({ code }) => events.push(code));
  const save = async (text, awaited) => {
    events.length = 0;
    // The bundler starts to watch a moment after it reports, so the save is repeated until it is seen.
    await expect
      .poll(() => (events.length === 0 && project.write('styles/_part.scss', text), events), {
        interval: 200,
      })
      .toContain(awaited);
  };
  await expect.poll(() => events).toContain('END');
  await save('#a { color: $missing }', 'ERROR');
  await expect.poll(() => events).toContain('END');
  await save('#a { color: green }', 'BUNDLE_END');
  await expectStyle(await openPage((await serveFolder(project)).url), '#a').toBe(GREEN);
});
