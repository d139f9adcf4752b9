// What differs on purpose. Each row's `differs` is the label of its entry in docs/vite.md.
import { patchCssModules } from 'vite-css-modules';
import { styleOf } from '../../support/browser.js';
import { BLUE, countRules, html, PIXEL, readAll, RED } from '../support.js';

const SHEET = { 'a.scss': '$c: red; #a { color: $c }' };
const IMAGE = { 'a.scss': '#a { background: url(dot.svg) }', 'dot.svg': PIXEL(3) };
const cssNames = async ({ names }) => (await names()).filter((name) => name.endsWith('.css'));
const classOf = async ({ page }) => (await page()).evaluate(() => window.classes.a);
const outcome = (promise) =>
  promise.then(
    () => 'works',
    () => 'fails',
  );
const library = (formats, files) => ({
  files: { ...files, 'main.js': `import './a.scss'; export const one = 1;` },
  config: () => ({ build: { lib: { entry: 'main.js', name: 'Kit', formats, fileName: 'kit' } } }),
});
const inBuild = (row) => ({ modes: ['build'], ...row });
const inDev = (row) => ({ modes: ['dev'], ...row });

export default {
  'a class name after an edit': inBuild({
    differs: 'Class names',
    files: { 'a.module.css': '.a { top: 1px }' },
    async see({ css, project }) {
      const name = async () => /\.([\w-]+)/.exec(await css())[1];
      const before = await name();
      project.replace('a.module.css', '1px', '2px');
      return (await name()) === before ? 'stays' : 'changes';
    },
    vite: 'changes',
    ours: 'stays',
  }),
  "Lightning CSS's default names": inBuild({
    differs: 'Class names',
    files: { 'a.module.css': '.a { grid-area: main }' },
    config: () => ({ css: { transformer: 'lightningcss' } }),
    see: async (site) => [
      (await classOf(site)).endsWith('_a'),
      (await site.style('grid-row-start')) === 'main',
    ],
    vite: [true, false],
    ours: [false, true],
  }),
  'a sheet that two modules compose from': inDev({
    differs: 'Composed sheets',
    files: {
      'a.module.css': '.a { composes: base from "./base.module.css" }',
      'b.module.css': '.b { composes: base from "./base.module.css" }',
      'base.module.css': '.base { top: 0 }',
      'main.js': `import './a.module.css'; import './b.module.css';`,
    },
    see: async ({ page }) => countRules(await page(), /base/),
    vite: 2,
    ours: 1,
  }),
  "a vendor chunk's sheet between two of the entry's": inBuild({
    differs: 'Order',
    files: {
      'a.css': '#a { color: blue }',
      'vendor.css': '#a { color: red }',
      'vendor.js': `import './vendor.css'; window.vendor = 1;`,
      'main.js': `import './a.css'; import './vendor.js';`,
    },
    config: () => ({
      build: {
        rollupOptions: {
          output: { manualChunks: (id) => (id.includes('/vendor.') ? 'vendor' : null) },
        },
      },
    }),
    vite: BLUE,
    ours: RED,
  }),
  'an @import in a later sheet': inBuild({
    differs: 'CSS files',
    files: {
      'a.css': '#a { top: 1px }',
      'b.css': '@import url(https://fonts.test/a.css); #a { left: 1px }',
      'main.js': `import './a.css'; import './b.css';`,
    },
    see: async (site) => (await cssNames(site)).length,
    vite: 1,
    ours: 2,
  }),
  'two chunks with equal CSS': inBuild({
    differs: 'CSS files',
    files: {
      'a.css': '#a { top: 1px }',
      'b.css': '#a { top: 1px }',
      'lazy.js': `import './b.css'; export default 1;`,
      'main.js': `import './a.css'; window.lazy = () => import('./lazy.js');`,
    },
    see: async (site) => (await cssNames(site)).length,
    vite: 1,
    ours: 2,
  }),
  'the chunk of a lazy CSS Module': inBuild({
    differs: 'Chunk names',
    files: {
      'a.module.css': '.a { top: 0 }',
      'main.js': `window.lazy = import('./a.module.css');`,
    },
    see: async ({ names }) => (await names()).filter((name) => name.startsWith('assets/a')),
    vite: ['assets/a-HASH.css', 'assets/a.module-HASH.js'],
    ours: ['assets/a-HASH.css', 'assets/a.module.css.classes-HASH.js'],
  }),
  'the manifest key of a ?url': inBuild({
    differs: 'Manifests',
    files: { ...SHEET, 'main.js': `import url from './a.scss?url'; window.url = url;` },
    config: () => ({ build: { manifest: 'm.json' } }),
    see: async ({ json }) => 'a.scss' in (await json('m.json')),
    vite: false,
    ours: true,
  }),
  'source maps of built CSS': inBuild({
    differs: 'Source maps',
    files: SHEET,
    config: () => ({ build: { sourcemap: true } }),
    see: async ({ names }) => (await names()).includes('assets/index-HASH.css.map'),
    vite: false,
    ours: true,
  }),
  'light-dark(), where a script sets color-scheme': inBuild({
    differs: '`light-dark()`',
    files: {
      'a.css': '#a { color: light-dark(blue, red) }',
      'main.js': `import './a.css'; document.body.style.colorScheme = 'dark';`,
    },
    config: () => ({ build: { cssMinify: 'lightningcss', cssTarget: 'chrome110' } }),
    see: async ({ style }) => (await style()) === RED,
    vite: false,
    ours: true,
  }),
  'an old hack': inBuild({
    differs: 'Minifying',
    files: { 'a.css': '#a { *zoom: 1; color: red }' },
    config: () => ({ build: { cssMinify: 'lightningcss' } }),
    see: ({ build }) => outcome(build()),
    vite: 'fails',
    ours: 'works',
  }),
  'backdrop-filter before its prefixed form': inBuild({
    differs: 'Minifying',
    files: {
      'a.css':
        '#a { --x: blur(1px); backdrop-filter: var(--x); -webkit-backdrop-filter: var(--x) }',
    },
    config: () => ({ build: { cssMinify: 'lightningcss' } }),
    see: ({ style }) => style('backdrop-filter'),
    vite: 'none',
    ours: 'blur(1px)',
  }),
  "rules for other browsers' placeholders": inBuild({
    differs: 'Minifying',
    files: {
      'a.css':
        '#a { color: blue } #a:-moz-placeholder { color: red } #a:-ms-input-placeholder { color: red }',
      'index.html': html('<input id="a" placeholder="a">'),
    },
    config: () => ({ build: { cssMinify: 'lightningcss', target: 'esnext' } }),
    vite: RED,
    ours: BLUE,
  }),
  "a library's es output": inBuild({
    differs: 'Libraries',
    ...library(['es'], IMAGE),
    see: async ({ names, project }) => [await names(), readAll(project, '.js').includes('.css')],
    vite: [['kit.css', 'kit.js'], false],
    ours: [['dot.svg', 'kit.css', 'kit.js', 'main.css', 'style.css'], true],
  }),
  "a library's iife output": inBuild({
    differs: 'Libraries',
    ...library(['iife'], SHEET),
    see: ({ names }) => names(),
    vite: ['kit.css', 'kit.iife.js'],
    ours: ['kit.iife.js'],
  }),
  'an image in development': inDev({
    differs: 'URLs in development',
    files: IMAGE,
    see: async ({ style }) => /\d(\/.*?)dot/.exec(await style('background-image'))[1],
    vite: '/',
    ours: '/@styles/',
  }),
  "a sheet's element": inDev({
    differs: 'Elements in development',
    files: SHEET,
    see: async ({ page }) => (await page()).locator('style[data-vite-dev-id]').count(),
    vite: 1,
    ours: 0,
  }),
  'an edit of a CSS Module': inDev({
    differs: 'Updates',
    files: {
      'a.module.css': '.a { color: red }',
      'main.js': `import { a } from './a.module.css'; document.querySelector('#a').className = a;
        window.runs = (window.runs ?? 0) + 1; import.meta.hot.accept();`,
    },
    async see({ page, styleAfter }) {
      await styleAfter((opened) => opened.save('a.module.css', '.a { color: blue }'));
      return (await page()).evaluate(() => window.runs > 1);
    },
    vite: true,
    ours: false,
  }),
  'an edit in node_modules': inDev({
    differs: 'Updates',
    files: {
      'a.css': '#a { color: red }',
      'node_modules/kit/look.css': '#a { top: 1px }',
      'main.js': `import './a.css'; import './node_modules/kit/look.css';`,
    },
    async see({ page, project, style, styleAfter }) {
      await page();
      project.write('node_modules/kit/look.css', '#a { top: 2px }');
      await styleAfter((opened) => opened.save('a.css', '#a { color: blue }'));
      return style('top');
    },
    vite: '1px',
    ours: '2px',
  }),
  "a server's ?inline, and a plugin that skips servers": inDev({
    differs: 'Other plugins',
    files: SHEET,
    config: () => ({
      plugins: [
        {
          name: 'blue',
          transform: (css, id, { ssr }) =>
            !ssr && id.includes('a.scss') ? css.replace('red', 'blue') : null,
        },
      ],
    }),
    async see({ serve }) {
      const { server } = await serve();
      return /red|blue/.exec((await server.ssrLoadModule('/a.scss?inline')).default)[0];
    },
    vite: 'red',
    ours: 'blue',
  }),
  'the names that a plugin sees in a CSS Module': inBuild({
    differs: 'Other plugins',
    files: { 'a.module.css': '.a { color: blue }' },
    config: () => ({
      plugins: [
        {
          name: 'red',
          transform: (css, id) =>
            id.endsWith('a.module.css') ? css.replace('.a { color: blue', '.a { color: red') : null,
        },
      ],
    }),
    vite: BLUE,
    ours: RED,
  }),
  'patchCssModules()': inBuild({
    differs: 'Other plugins',
    files: { 'a.module.css': '.a { color: red }' },
    config: () => ({ plugins: [patchCssModules()] }),
    see: ({ build }) =>
      build().then(
        () => 'works',
        ({ message }) => /remove patchCssModules\(\)/.exec(message)[0],
      ),
    vite: 'works',
    ours: 'remove patchCssModules()',
  }),
  'a link with media to a Sass file': inBuild({
    differs: 'More is compiled',
    files: {
      ...SHEET,
      'index.html': html(
        '<p id="a"></p>',
        '<link rel="stylesheet" media="screen" href="a.scss">',
        '',
      ),
    },
    see: async ({ page }) => (await styleOf(await page(), '#a')) === RED,
    vite: false,
    ours: true,
  }),
  'the ?url of a CSS Module': inBuild({
    differs: 'More is compiled',
    files: {
      'a.module.css': '.a { top: 0 }',
      'main.js': `import url from './a.module.css?url'; window.url = url;`,
    },
    see: ({ build }) => outcome(build()),
    vite: 'fails',
    ours: 'works',
  }),
  'a deprecation in a package': inBuild({
    differs: 'Deprecations',
    files: {
      'a.scss': '@use "kit";',
      'node_modules/kit/package.json': '{ "name": "kit" }',
      'node_modules/kit/_index.scss': '#a { color: lighten(red, 1%) }',
    },
    packages: ['sass-embedded'],
    config: (_project, warnings) => ({
      css: { preprocessorOptions: { scss: { logger: { warn: (text) => warnings.push(text) } } } },
    }),
    async see({ build }) {
      const warnings = [];
      await build(warnings);
      return warnings.length > 0;
    },
    vite: true,
    ours: false,
  }),
};
