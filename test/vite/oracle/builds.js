// `build.*`, `experimental.*` and workers: the files that a build writes, and what names them.
import { version } from 'vite';
import { rulesOf } from '../../support/css.js';
import { listen } from '../../support/server.js';
import { backgroundWidth, html, PIXEL, readAll, RED, serveFolder } from '../support.js';
import { withoutHashes } from './compare.js';

const SHEET = { 'a.scss': '$c: red; #a { color: $c }' };
const IMAGE = {
  'a.scss': '$c: red; #a { color: $c; background: url(dot.svg) }',
  'dot.svg': PIXEL(3),
};
const LAZY = {
  ...IMAGE,
  'b.module.scss': '$t: 1px; .b { top: $t }',
  'c.scss': '$l: 1px; #a { left: $l; mask: url(dot.svg) }',
  'lazy.js': `import { b } from './b.module.scss'; import './c.scss'; document.querySelector('#a').className = b;`,
  'main.js': `import './a.scss'; window.loaded = import('./lazy.js');`,
};
const SMALL =
  '<svg xmlns="http://www.w3.org/2000/svg" width="3">\n  <path fill="#f00" transform="scale(2)" d="M0 0 h 100%"/>\n</svg>\n';

const built = (build, rest) => () => ({ build, ...rest });
const cssNames = async ({ names }) => (await names()).filter((name) => name.endsWith('.css'));
const rules = async ({ css }) => withoutHashes(rulesOf(await css()));

/** Vite 7 lists no `assets` for a stylesheet that is an entry. The plugin lists them as Vite 8 does. */
async function manifestOfEntrySheets({ json }) {
  const manifest = await json('m.json');
  if (version.startsWith('7.'))
    for (const entry of Object.values(manifest))
      if (entry.file.endsWith('.css')) delete entry.assets;
  return manifest;
}

async function lazyStyles({ page, style }) {
  await (await page()).evaluate(() => window.loaded);
  return [await style(), await style('top'), await style('left')];
}
const LAZY_STYLES = { files: LAZY, see: lazyStyles, is: [RED, '1px', '1px'] };

/** The names that two builds both write, with other content. */
async function reusedNames({ build, project }) {
  const write = async (variant) => {
    await build(variant);
    const names = project.list('dist/assets');
    return new Map(names.map((name) => [name, project.read(`dist/assets/${name}`)]));
  };
  const [first, second] = [await write(0), await write(1)];
  return {
    hasChanged: [...first.values()].join() !== [...second.values()].join(),
    reused: [...first.keys()].filter(
      (name) => second.has(name) && first.get(name) !== second.get(name),
    ),
  };
}
const NEW_NAMES = { see: reusedNames, is: { hasChanged: true, reused: [] } };

/** Gives Vite a virtual module's CSS only when the chunks are rendered, as UnoCSS does. */
function lateCss(css) {
  const id = '/late.css';
  let transform;
  return {
    name: 'late',
    enforce: 'pre',
    configResolved({ plugins }) {
      transform = plugins.find(({ name }) => name === 'vite:css-post').transform.handler;
    },
    resolveId: (specifier) => (specifier === 'virtual:late.css' ? id : null),
    load: (given) => (given === id ? '#late { top: 0 }' : null),
    async renderStart() {
      await transform.call(this, css, id);
    },
  };
}

const library = (lib, build) => ({
  files: { ...SHEET, 'main.js': `import './a.scss'; export const one = 1;` },
  config: built({ lib: { entry: 'main.js', name: 'Kit', ...lib }, ...build }),
});
const hasRules =
  (name) =>
  async ({ build, project }) => {
    await build();
    return rulesOf(project.read(`dist/${name}`));
  };

const rows = {
  'the names of the files': { files: LAZY, see: ({ names }) => names(), has: 'lazy-HASH.css' },
  'build.assetsDir': {
    files: LAZY,
    config: built({ assetsDir: 'static/x' }),
    see: ({ names }) => names(),
    has: 'static/x/dot-HASH.svg',
  },
  'assetFileNames with no hash': {
    files: LAZY,
    config: built({ rollupOptions: { output: { assetFileNames: '[ext]/[name][extname]' } } }),
    see: ({ names }) => names(),
    has: 'css/lazy.css',
  },
  'assetFileNames as a function of originalFileNames': {
    files: LAZY,
    config: built({
      rollupOptions: {
        output: {
          assetFileNames: ({ originalFileNames: [from = 'none'] }) =>
            `${from.replace(/\W/g, '_')}/[name]-[hash][extname]`,
        },
      },
    }),
    see: cssNames,
    has: 'lazy_js/lazy-HASH.css',
  },
  'a manual chunk in a folder': {
    files: LAZY,
    config: built({
      rollupOptions: {
        output: { manualChunks: (id) => (id.includes('c.scss') ? 'dir/vendor' : null) },
      },
    }),
    see: cssNames,
    has: 'assets/dir/vendor-HASH.css',
  },
  'lazy CSS': LAZY_STYLES,
  'build.cssCodeSplit: false': { ...LAZY_STYLES, config: built({ cssCodeSplit: false }) },
  'the name of the one file': {
    files: LAZY,
    config: built({ cssCodeSplit: false }),
    see: cssNames,
    is: ['assets/style-HASH.css'],
  },
  ...Object.fromEntries(
    ['[name]-[hash][extname]', '[name][extname]'].map((assetFileNames) => [
      `one file, named ${assetFileNames}, with CSS that a plugin puts in through Vite`,
      {
        files: {
          'a.css': '#a { color: blue; top: 1px }',
          'b.css': '#a { top: 3px }',
          'main.js': `import './a.css'; import 'virtual:late.css'; import './b.css';`,
        },
        config: built(
          { cssCodeSplit: false, rollupOptions: { output: { assetFileNames } } },
          { plugins: [lateCss('#a { color: red; top: 2px }')] },
        ),
        see: async ({ style, project }) => [
          await style(),
          await style('top'),
          project.list('dist').filter((name) => name.endsWith('.css')).length,
        ],
        is: [RED, '3px', 1],
      },
    ]),
  ),
  'CSS that a plugin puts in through Vite': {
    files: {
      'a.css': '#a { color: blue; top: 1px }',
      'b.css': '#a { top: 3px }',
      'main.js': `import './a.css'; import 'virtual:late.css'; import './b.css';`,
    },
    config: built({}, { plugins: [lateCss('#a { color: red; top: 2px }')] }),
    see: async ({ style }) => [await style(), await style('top')],
    is: [RED, '3px'],
  },
  'fixed names that a page links by hand, with an @import in a later sheet': {
    files: {
      'a.css': '#a { top: 1px }',
      'b.css': '@import url(https://fonts.test/a.css); #a { left: 1px }',
      'main.js': `import './a.css'; import './b.css'; window.a = 1;`,
    },
    config: ({ path }) => ({
      build: {
        rollupOptions: { input: path('main.js'), output: { assetFileNames: '[name].[ext]' } },
      },
    }),
    see: cssNames,
    is: ['main.css'],
  },
  'build.modulePreload: false': { ...LAZY_STYLES, config: built({ modulePreload: false }) },
  'build.cssMinify: false': {
    files: { 'a.css': '#a {\n  color: #ff0000;\n}' },
    config: built({ cssMinify: false }),
    see: ({ css }) => css(),
    has: '#ff0000',
  },
  'build.minify: false': {
    files: { 'a.css': '#a {\n  color: #ff0000;\n}' },
    config: built({ minify: false }),
    see: ({ css }) => css(),
    has: '#ff0000',
  },
  "cssMinify: 'esbuild', with esbuild's options": {
    files: { 'a.css': '#a { color: #ff0000 }\n/*! licence */\n#b::after { content: "é" }' },
    config: built(
      { cssMinify: 'esbuild' },
      { esbuild: { minifySyntax: false, legalComments: 'inline', charset: 'ascii' } },
    ),
    see: ({ css }) => css(),
    has: '#ff0000}/*! licence */',
  },
  "cssMinify: 'lightningcss'": {
    files: { 'a.css': '#a { color: #ff0000; margin: 0 0 0 0 }' },
    config: built({ cssMinify: 'lightningcss' }),
    see: ({ css }) => css(),
    has: 'margin:0}',
  },
  'the default minifier, on a licence in mid-file': {
    files: { 'a.css': '#a { color: #ff0000 }\n/*! licence */\n#b { inset: 0 0 0 0 }' },
    see: ({ css }) => css(),
    has: '#a{color:red}',
  },
  'build.cssTarget': {
    files: { 'a.css': '#a { inset: 0; & b { color: #0008 } }' },
    config: built({ cssTarget: 'chrome61' }),
    see: rules,
    has: '#a b',
  },
  'assetsInlineLimit, and what is inlined how': {
    files: {
      'a.css': `.a { background: url(small.svg) } .b { background: url('small.svg#part') }
        .c { background: url(text.svg) } .d { background: url(small.png) } .e { src: url(f.eot?#iefix) }
        .f { background: url(small.svg?no-inline&v=1) } .g { background: url(large.svg?v=1&inline) }
        .h { background: url(pointer.png) } .i { cursor: url(hand.cur), auto } .j { background: image-set('small.svg' 1x) }`,
      'small.svg': SMALL,
      'text.svg': '<svg><text>a  b</text></svg>',
      'large.svg': PIXEL(3),
      'small.png': 'png',
      'f.eot': 'eot',
      'hand.cur': 'cur',
      'pointer.png': 'version https://git-lfs.github.com/spec/v1',
    },
    // In `image-set()`, a string and a `url()` mean the same.
    see: async (site) =>
      (await rules(site)).map((rule) => rule.replace(/(?<=image-set\()url\((".*")\)/, '$1')),
    has: 'data:image/svg+xml,%3csvg',
  },
  'assetsInlineLimit as a function': {
    files: {
      'a.css': '.a { background: url(a.png), url(b.png), url(a.png) }',
      'a.png': 'a',
      'b.png': 'b',
    },
    config: ({ root }) => ({
      build: { assetsInlineLimit: (file) => (file === `${root}/a.png` ? false : undefined) },
    }),
    see: rules,
    has: 'a-HASH.png',
  },
  'experimental.renderBuiltUrl': {
    files: {
      ...IMAGE,
      'a.scss': '#a { background: url(dot.svg?v=1#x), url(/open.svg) }',
      'public/open.svg': SMALL,
    },
    config: () => ({
      experimental: {
        renderBuiltUrl: (name, { type, hostType }) =>
          `https://cdn.test/${type}/${hostType}/${name}?end`,
      },
    }),
    see: rules,
    has: 'https://cdn.test/public/css/open.svg',
  },
  'a new renderBuiltUrl gives new names': {
    ...NEW_NAMES,
    files: LAZY,
    config: (_project, variant) => ({
      experimental: {
        renderBuiltUrl: (name) => (name.endsWith('.svg') ? `/cdn${variant}/${name}` : undefined),
      },
    }),
  },
  'a new cssTarget gives new names, where scripts name the one file': {
    ...NEW_NAMES,
    files: {
      'a.css': '#a { inset: 0 }',
      'main.js': `import { styleRoots } from 'styleroots/client'; import './a.css'; window.roots = styleRoots;`,
    },
    config: (_project, variant) => ({
      build: { cssCodeSplit: false, cssTarget: variant ? 'chrome61' : 'chrome120' },
    }),
  },
  'build.manifest': {
    files: LAZY,
    config: built({ manifest: true }),
    see: ({ json }) => json('.vite/manifest.json'),
    has: 'assets/lazy-HASH.css',
  },
  'build.manifest, with stylesheets as entries': {
    files: { ...LAZY, 'deep/plain.css': '#a { top: 0 }' },
    config: ({ path }) => ({
      build: {
        manifest: 'm.json',
        rollupOptions: { input: ['a.scss', 'deep/plain.css', 'lazy.js'].map(path) },
      },
    }),
    see: manifestOfEntrySheets,
    has: 'assets/plain-HASH.css',
  },
  'build.manifest, with named entries': {
    files: LAZY,
    config: ({ path }) => ({
      build: {
        manifest: 'm.json',
        rollupOptions: { input: { 'css/look': path('a.scss'), 'other.css': path('c.scss') } },
      },
    }),
    see: manifestOfEntrySheets,
    has: 'css/look-HASH.css',
  },
  'build.manifest, with a lazy stylesheet and a ?url': {
    files: {
      ...LAZY,
      'd.css': '#a { right: 0 }',
      'main.js': `import url from './a.scss?url'; window.all = [url, import('./c.scss'), import('./d.css?inline')];`,
    },
    config: built({ manifest: 'm.json' }),
    async see({ json, project }) {
      // The key `a.scss` and the name of the chunk are in differences.js.
      const { 'a.scss': _ours, ...manifest } = await json('m.json');
      const text = JSON.stringify(manifest).replaceAll(project.root, 'ROOT');
      return JSON.parse(text.replaceAll('d.css.inline', 'd'));
    },
    has: 'assets/c-HASH.css',
  },
  'build.manifest, with one file': {
    files: LAZY,
    config: built({ manifest: 'm.json', cssCodeSplit: false }),
    see: async ({ json }) => (await json('m.json'))['style.css'],
    has: 'assets/style-HASH.css',
  },
  'build.ssrManifest': {
    files: LAZY,
    config: built({ ssrManifest: 's.json' }),
    async see({ json }) {
      const manifest = await json('s.json');
      return ['a.scss', 'b.module.scss', 'c.scss', 'lazy.js'].map((id) => manifest[id]);
    },
    has: 'assets/lazy-HASH.css',
  },
  'build.ssr writes no CSS': {
    files: LAZY,
    config: built({ ssr: 'lazy.js' }),
    see: ({ names }) => names(),
    is: ['lazy.js'],
  },
  'build.ssrEmitAssets': {
    files: LAZY,
    config: built({ ssr: 'lazy.js', ssrEmitAssets: true }),
    see: ({ names }) => names(),
    has: 'assets/lazy-HASH.css',
  },
  'an external stylesheet': {
    files: { ...SHEET, 'main.js': `import './a.scss'; import 'kit/look.css';` },
    config: built({ rollupOptions: { external: ['kit/look.css'] } }),
    see: ({ build, project }) =>
      build().then(() => readAll(project, '.js').includes('kit/look.css')),
    is: true,
  },
  'build.chunkImportMap names only files that exist': {
    since: [8, 1],
    files: {
      ...LAZY,
      'shared.js': `import './a.scss'; window.shared = 1;`,
      'main.js': `import './c.scss'; import './shared.js'; import './d.css'; window.loaded = import('./lazy.js');`,
      'd.css': '#a { right: 0 }',
    },
    config: built({
      chunkImportMap: true,
      rollupOptions: {
        output: { manualChunks: (id) => (/shared|a\.scss/.test(id) ? 'shared' : null) },
      },
    }),
    async see(site) {
      const styles = await lazyStyles(site);
      const { project } = site;
      const maps = [
        project.read('dist/importmap.json'),
        /importmap">(.*?)</s.exec(project.read('dist/index.html'))[1],
      ];
      const named = maps.flatMap((map) => Object.values(JSON.parse(map).imports));
      return [styles, named.filter((url) => !project.exists(`dist${url}`))];
    },
    is: [[RED, '1px', '1px'], []],
  },
  'build.chunkImportMap keeps the entry when lazy CSS changes': {
    since: [8, 1],
    files: {
      ...LAZY,
      'main.js': `window.loaded = [import('./lazy.js'), import('./other.js')];`,
      'other.js': `import './a.scss'; export default 1;`,
    },
    config: built({ chunkImportMap: true }),
    async see({ build, project }) {
      const entry = () =>
        build().then(() =>
          project
            .list('dist')
            .filter((name) => /index-.*js/.test(name))
            .map((name) => [name, project.read(`dist/${name}`)])
            .join(),
        );
      const before = await entry();
      project.replace('c.scss', '1px', '2px');
      return (await entry()) === before;
    },
    is: true,
  },
  'CSS that cssScopeTo ties to an unused export': {
    files: {
      'a.css': '.used { top: 0 }',
      'b.css': '.unused { top: 0 }',
      'c.module.css': '.also-unused { top: 0 }',
      'kit.js': `import './a.css'; import './b.css'; import './c.module.css'; export const a = () => 1, b = () => 2, c = () => 3;`,
      'main.js': `import { a } from './kit.js'; window.a = a;`,
    },
    config: ({ path }) => ({
      plugins: [
        {
          name: 'tie',
          enforce: 'pre',
          transform(code, id) {
            const [, name] = /\/(\w)(?:\.module)?\.css$/.exec(id) ?? [];
            return name && { code, meta: { vite: { cssScopeTo: [path('kit.js'), name] } } };
          },
        },
      ],
    }),
    see: rules,
    has: '.used',
  },
  ...Object.fromEntries(
    ['iife', 'es'].map((format) => [
      `URLs in an ${format} worker, with a relative base`,
      {
        files: {
          ...IMAGE,
          'worker.js': `import url from './a.scss?url'; fetch(url).then(({ status }) => postMessage(status), (error) => postMessage(String(error)));`,
          'main.js': `import Worker from './worker.js?worker';
            window.status200 = new Promise((resolve) => Object.assign(new Worker(), { onmessage: ({ data }) => resolve(data), onerror: ({ message }) => resolve(message) }));`,
        },
        config: () => ({ base: './', worker: { format } }),
        see: async ({ page }) => (await page()).evaluate(() => window.status200),
        is: 200,
      },
    ]),
  ),
  'an iife that import() runs from another origin': {
    files: { ...IMAGE, 'main.js': `import './a.scss';` },
    config: built({
      lib: { entry: 'main.js', name: 'Kit', formats: ['iife'], fileName: () => 'kit.js' },
      cssCodeSplit: true,
    }),
    async see({ build, project, open }) {
      await build();
      const site = await listen((_request, response) => {
        response.setHeader('Content-Type', 'text/html');
        response.end(html('<p id="a"></p>', '', ''));
      });
      const page = await open(site.origin);
      const { origin } = await serveFolder(project, 'dist', '/', {
        'Access-Control-Allow-Origin': '*',
      });
      await page.evaluate(`import('${origin}/kit.js')`);
      return backgroundWidth(page, '#a');
    },
    is: 3,
  },
  "a library's CSS file, from fileName": {
    ...library({ fileName: 'my-lib' }),
    see: hasRules('my-lib.css'),
    has: 'red',
  },
  "a library's CSS file, from the package's name": {
    ...library(),
    see: hasRules('app.css'),
    has: 'red',
  },
  "a library's CSS file, from cssFileName": {
    ...library({ cssFileName: 'look' }),
    see: hasRules('look.css'),
    has: 'red',
  },
  "a library's CSS file, from assetFileNames": {
    ...library(
      { formats: ['es'] },
      { rollupOptions: { output: { assetFileNames: 'css/index[extname]' } } },
    ),
    see: hasRules('css/index.css'),
    has: 'red',
  },
  "a library's CSS file, where the entry has that name too": {
    ...library({ formats: ['es'], fileName: 'main' }),
    see: hasRules('main.css'),
    has: 'red',
  },
};

export default Object.fromEntries(
  Object.entries(rows).map(([name, row]) => [name, { modes: ['build'], ...row }]),
);
