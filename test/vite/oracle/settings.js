// `css.*`, `server.*`, `html.*`, `base` and `publicDir`.
import { expectStyle } from '../../support/browser.js';
import { backgroundWidth, BLUE, html, PIXEL, RED } from '../support.js';

const IMAGE = {
  'a.scss': '$c: red; #a { color: $c; background: url(dot.svg) }',
  'dot.svg': PIXEL(3),
};
const imageWidth = async ({ page }) => backgroundWidth(await page(), '#a');
const classes = async ({ page }) => (await page()).evaluate(() => window.classes);
const modules = (options) => () => ({
  css: { modules: { generateScopedName: 'x-[local]', ...options } },
});
const asCss = { headers: { accept: 'text/css' } };

async function hasSourceMap({ serve }) {
  const { origin } = await serve();
  return (await (await fetch(`${origin}/a.scss`, asCss)).text()).includes('sourceMappingURL');
}

export default {
  'css.modules.localsConvention': {
    files: { 'a.module.css': '.a-b { top: 0 }' },
    config: modules({ localsConvention: 'camelCase' }),
    see: classes,
    is: { 'a-b': 'x-a-b', aB: 'x-a-b' },
  },
  'css.modules.scopeBehaviour and exportGlobals': {
    files: { 'a.module.css': '.a { top: 0 } :local(.b) { top: 0 }' },
    config: modules({ scopeBehaviour: 'global', exportGlobals: true }),
    modes: ['build'],
    see: classes,
    is: { a: 'a', b: 'x-b' },
  },
  'css.modules.globalModulePaths': {
    files: { 'a.module.css': '.a { top: 0 } :local(.b) { top: 0 }' },
    config: modules({ globalModulePaths: [/a\.module/] }),
    modes: ['build'],
    see: classes,
    is: { b: 'x-b' },
  },
  'css.modules.generateScopedName': {
    files: { 'a.module.css': '.a { top: 0 }' },
    config: modules({ generateScopedName: '[name]_[local]' }),
    modes: ['build'],
    see: classes,
    is: { a: 'a-module_a' },
  },
  'css.modules: false': {
    files: { 'a.module.css': '#a { color: red }', 'main.js': `import './a.module.css';` },
    config: () => ({ css: { modules: false } }),
    is: RED,
  },
  'additionalData for Sass and Less': {
    files: {
      'a.scss': '#a { color: $c }',
      'b.less': '#a { top: @t }',
      'main.js': `import './a.scss'; import './b.less';`,
    },
    packages: ['less'],
    config: () => ({
      css: {
        preprocessorOptions: {
          scss: { additionalData: (source) => `$c: red;${source}` },
          less: { additionalData: '@t: 1px;' },
        },
      },
    }),
    see: async ({ style }) => [await style(), await style('top')],
    is: [RED, '1px'],
  },
  'no source maps in development by default': {
    files: IMAGE,
    modes: ['dev'],
    see: hasSourceMap,
    is: false,
  },
  'css.devSourcemap': {
    files: IMAGE,
    config: () => ({ css: { devSourcemap: true } }),
    modes: ['dev'],
    see: hasSourceMap,
    is: true,
  },
  'dev.sourcemap.css': {
    since: [8, 4],
    files: IMAGE,
    config: () => ({ dev: { sourcemap: { css: true } } }),
    modes: ['dev'],
    see: hasSourceMap,
    is: true,
  },
  'server.headers, on linked CSS and its images': {
    files: IMAGE,
    config: () => ({ server: { headers: { 'X-Mine': 'yes', 'Cache-Control': 'no-store' } } }),
    modes: ['dev'],
    async see({ serve }) {
      const { origin } = await serve();
      const sheet = await fetch(`${origin}/a.scss`, asCss);
      const image = await fetch(origin + /url\("?([^")]+)/.exec(await sheet.text())[1]);
      return [sheet, image].flatMap(({ headers }) => [
        headers.get('x-mine'),
        headers.get('cache-control'),
      ]);
    },
    is: ['yes', 'no-store', 'yes', 'no-store'],
  },
  'server.cors': {
    files: IMAGE,
    config: () => ({ server: { cors: { origin: 'http://shop.test' } } }),
    modes: ['dev'],
    async see({ serve }) {
      const { headers } = await fetch(`${(await serve()).origin}/a.scss`, asCss);
      return headers.get('access-control-allow-origin');
    },
    is: 'http://shop.test',
  },
  'server.fs.deny': {
    files: IMAGE,
    config: () => ({ server: { fs: { deny: ['a.scss'] } } }),
    modes: ['dev'],
    see: async ({ serve }) => (await fetch(`${(await serve()).origin}/a.scss`, asCss)).status,
    is: 403,
  },
  'an edit of a linked sheet': {
    files: {
      ...IMAGE,
      'index.html': html('<p id="a"></p>', '<link rel="stylesheet" href="a.scss">', ''),
    },
    modes: ['dev'],
    see: ({ styleAfter }) => styleAfter((page) => page.save('a.scss', '#a { color: blue }')),
    is: BLUE,
  },
  'the events vite:beforeUpdate and vite:afterUpdate': {
    files: {
      ...IMAGE,
      'main.js': `import './a.scss'; window.seen = [];
        for (const name of ['before', 'after']) import.meta.hot.on(\`vite:\${name}Update\`, () => window.seen.push(getComputedStyle(document.querySelector('#a')).color));`,
    },
    modes: ['dev'],
    async see({ page, styleAfter }) {
      await styleAfter((opened) => opened.save('a.scss', '#a { color: blue }'));
      await (await page()).waitForFunction(() => window.seen.length > 1);
      return (await page()).evaluate(() => window.seen.slice(0, 2));
    },
    is: [RED, BLUE],
  },
  'a lazy sheet, and <style>s that scripts add before and after it': {
    files: {
      'a.css': '#a { color: blue }',
      'lazy.css': '#a { color: red; top: 1px }',
      'add.js': `export default (css) => (document.head.appendChild(document.createElement('style')).textContent = css);`,
      'lazy.js': `import './lazy.css'; import add from './add.js'; add('#a { top: 2px }');`,
      'main.js': `import './a.css'; import add from './add.js'; add('#a { color: green }'); import('./lazy.js');`,
    },
    async see({ page, style }) {
      await expectStyle(await page(), '#a').toBe(RED);
      return style('top');
    },
    is: '2px',
  },
  'html.cspNonce': {
    files: {
      ...IMAGE,
      'index.html': html(
        '<p id="a"></p>',
        `<meta http-equiv="Content-Security-Policy" content="style-src 'nonce-abc'">`,
      ),
    },
    config: () => ({ html: { cspNonce: 'abc' } }),
    is: RED,
  },
  base: { files: IMAGE, config: () => ({ base: '/app/' }), see: imageWidth, is: 3 },
  'a base that must be encoded': {
    files: IMAGE,
    config: () => ({ base: '/my é/' }),
    modes: ['dev'],
    see: imageWidth,
    is: 3,
  },
  'a small SVG, and an image with ?inline': {
    files: {
      'a.css': '#a { background: url(dot.svg), url(dot.png?inline) }',
      'dot.svg': '<svg xmlns="http://www.w3.org/2000/svg" width="3"/>',
      'dot.png': 'png',
    },
    see: ({ style }) => style('background-image'),
    has: 'data:image/svg+xml,%3csvg',
  },
  'a relative base': {
    files: IMAGE,
    config: () => ({ base: './' }),
    modes: ['build'],
    see: imageWidth,
    is: 3,
  },
  'an @import and an image from publicDir, with a base': {
    files: {
      'a.css': `@import '/vendor/x.css'; #a { background: url(/dot.svg) }`,
      'static/vendor/x.css': '#a { color: red }',
      'static/dot.svg': PIXEL(3),
    },
    config: () => ({ base: '/app/', publicDir: 'static' }),
    see: async (site) => [await site.style(), await imageWidth(site)],
    is: [RED, 3],
  },
  'an @import with layer, supports and media': {
    files: {
      'a.css': `@import './b.css' layer(low) supports(top: 0) screen; p { color: red }`,
      'b.css': '#a { color: blue; top: 1px }',
    },
    see: async ({ style }) => [await style(), await style('top')],
    is: [RED, '1px'],
  },
  '<style> and style attributes in a page': {
    files: {
      ...IMAGE,
      'index.html': html(
        '<p id="a" style="background: url(./dot.svg)"></p>',
        '<style>#a { top: 1px }</style>',
      ),
    },
    see: async (site) => [await site.style('top'), await imageWidth(site)],
    is: ['1px', 3],
  },
  '?inline, ?raw and ?url': {
    files: {
      'a.scss': '$c: red; #a { color: $c }',
      'main.js': `import text from './a.scss?inline'; import raw from './a.scss?raw'; import url from './a.scss?url';
        window.forms = fetch(url, { headers: { accept: 'text/css' } }).then((each) => each.text())
          .then((file) => [raw, ...[text, file].map((css) => /#a\\s*{\\s*color:\\s*red/.test(css))]);`,
    },
    see: async ({ page }) => (await page()).evaluate(() => window.forms),
    is: ['$c: red; #a { color: $c }', true, true],
  },
};
