// Other plugins, PostCSS and Lightning CSS.
import fs from 'node:fs';
import path from 'node:path';
import vue from '@vitejs/plugin-vue';
import { perEnvironmentPlugin } from 'vite';
import { listen } from '../../support/server.js';
import { styleOf } from '../../support/browser.js';
import { expect } from 'vitest';
import { backgroundWidth, BLACK, BLUE, GREEN, html, PIXEL, RED } from '../support.js';

const BLUE_RULE = { 'a.scss': '$c: blue; #a { color: $c }' };
const toRed = (css, id) => (id.endsWith('a.scss') ? css.replace('blue', 'red') : null);

const vueApp = (blocks, files, plugins = []) => ({
  packages: ['vue'],
  files: {
    'index.html': html('<div id="app"></div><p id="outside"></p>'),
    'main.js': `import { createApp } from 'vue'; import App from './App.vue'; createApp(App).mount('#app');`,
    'App.vue': `<template><p id="a" :class="$style?.a">a</p></template>${blocks}`,
    ...files,
  },
  config: () => ({ plugins: [vue()], css: { postcss: { plugins } } }),
  see: async ({ style }) => [await style(), await style('top'), await style('color', '#outside')],
  is: [RED, '1px', BLACK],
});

/** Frameworks get a block's text in this way, to put it into the HTML. */
const emitBlockText = {
  name: 'block-text',
  moduleParsed({ id }) {
    if (!id.includes('type=style') || id.includes('inline')) return;
    const chunk = { id: `${id}?inline&used`, fileName: 'text.mjs', preserveSignature: 'strict' };
    this.emitFile({ type: 'chunk', ...chunk });
  },
};

function cachingByFrom() {
  const cache = new Map();
  return {
    postcssPlugin: 'cache',
    Once(root, { result: { opts } }) {
      if (!cache.has(opts.from)) cache.set(opts.from, root.toString());
      root.removeAll().append(cache.get(opts.from));
    },
  };
}

/** Appends the files in the folder `parts`, which it names from the sheet's own folder. */
const appendParts = {
  postcssPlugin: 'parts',
  Once(root, { result }) {
    const folder = path.join(path.dirname(result.opts.from), 'parts');
    result.messages.push({ type: 'dir-dependency', dir: './parts', glob: '*.txt' });
    for (const name of fs.readdirSync(folder).sort())
      root.append(fs.readFileSync(path.join(folder, name), 'utf8'));
  },
};
const PARTS = {
  files: { 'src/a.css': '#a { color: green }', 'src/parts/1.txt': '#a { color: red }' },
  config: () => ({ css: { postcss: { plugins: [appendParts] } } }),
  modes: ['dev'],
};

/** Back ends' plugins do this, since the port is not known when the config is read. */
function placeholderOrigin() {
  const placeholder = 'http://__placeholder__.test';
  let server;
  return {
    name: 'back-end',
    enforce: 'post',
    config: () => ({ server: { origin: placeholder } }),
    configureServer: (given) => void (server = given),
    transform: (code) =>
      code.replaceAll(placeholder, `http://127.0.0.1:${server.httpServer.address().port}`),
  };
}

const fromBackEnd = (tags) => ({
  files: {
    'a.scss': '$c: red; #a { color: $c; background: url(dot.svg) }',
    'dot.svg': PIXEL(3),
  },
  config: () => ({ plugins: [placeholderOrigin()] }),
  modes: ['dev'],
  async see({ serve, open, project }) {
    const { origin, server } = await serve();
    const backEnd = await listen((_request, response) => {
      response.setHeader('Content-Type', 'text/html');
      response.end(html('<p id="a"></p>', tags(origin), `${origin}/@vite/client`));
    });
    const page = await open(backEnd.origin);
    const before = await backgroundWidth(page, '#a');
    await expect.poll(() => server.ws.clients.size).toBe(1);
    project.replace('a.scss', 'red', 'blue');
    await expect.poll(() => styleOf(page, '#a')).toBe(BLUE);
    return [before, await backgroundWidth(page, '#a')];
  },
  is: [3, 3],
});

const lightning = (lightningcss) => () => ({ css: { transformer: 'lightningcss', lightningcss } });

function mixins() {
  const bodies = new Map();
  return {
    customAtRules: {
      mixin: { prelude: '<custom-ident>', body: 'style-block' },
      apply: { prelude: '<custom-ident>' },
    },
    visitor: {
      Rule: {
        custom: {
          mixin: (rule) => (bodies.set(rule.prelude.value, rule.body.value), []),
          apply: (rule) => bodies.get(rule.prelude.value),
        },
      },
    },
  };
}

export default {
  'a Vue block with src, after another block': vueApp(
    '<style>#a { top: 1px }</style><style lang="scss" src="./look.scss"></style>',
    { 'look.scss': '$c: red; #a { color: $c }' },
  ),
  'a Vue block with src, through an alias': {
    ...vueApp('<style>#a { top: 1px }</style><style lang="scss" src="@/look.scss" />', {
      'look.scss': '$c: red; #a { color: $c }',
    }),
    config: ({ root }) => ({ plugins: [vue()], resolve: { alias: { '@': root } } }),
  },
  'a scoped Vue block with src': vueApp('<style scoped src="./look.css"></style>', {
    'look.css': 'p { color: red; top: 1px }',
  }),
  'a scoped Vue block with src and Sass, after another block': vueApp(
    '<style scoped>p { top: 1px }</style><style scoped lang="scss" src="./look.scss"></style>',
    { 'look.scss': '$c: red; p { color: $c }' },
  ),
  'a Vue module block with src': vueApp('<style module lang="scss" src="./look.scss"></style>', {
    'look.scss': '$c: red; .a { color: $c; top: 1px }',
  }),
  'an edit of a scoped block with src': {
    ...vueApp('<style scoped lang="scss" src="./look.scss"></style>', {
      'look.scss': '$c: red; p { color: $c }',
    }),
    modes: ['dev'],
    see: async ({ styleAfter, style }) => [
      await styleAfter((page) => page.save('look.scss', '$c: blue; p { color: $c }')),
      await style('color', '#outside'),
    ],
    is: [BLUE, BLACK],
  },
  'a plugin that appends "?inline" to the id of a block, for its text': {
    ...vueApp('<style lang="scss">$c: red; #a { color: $c }</style>'),
    config: () => ({ plugins: [vue(), emitBlockText] }),
    modes: ['build'],
    async see({ build, project }) {
      await build();
      return (await import(project.path('dist/text.mjs'))).default.trim();
    },
    is: '#a{color:red}',
  },
  'a PostCSS plugin that caches by "from"': {
    ...vueApp('<style>#a { color: red }</style><style>#a { top: 1px }</style>'),
    config: () => ({ plugins: [vue()], css: { postcss: { plugins: [cachingByFrom()] } } }),
  },
  'an edit in a "dir-dependency"': {
    ...PARTS,
    see: ({ styleAfter }) => styleAfter((page) => page.save('src/parts/1.txt', '#a{color:blue}')),
    is: BLUE,
  },
  'a file that leaves a "dir-dependency"': {
    ...PARTS,
    see: ({ styleAfter, project }) => styleAfter(() => project.remove('src/parts/1.txt')),
    is: GREEN,
  },
  'a PostCSS config file': {
    files: {
      ...BLUE_RULE,
      'postcss.config.js': `export default { plugins: [{ postcssPlugin: 'red', Declaration: { color: (each) => { each.value = 'red'; } } }] };`,
    },
    is: RED,
  },
  'a plugin that skips the server, which imports the sheet first': {
    files: BLUE_RULE,
    config: () => ({
      plugins: [{ name: 'red', transform: (css, id, { ssr }) => (ssr ? null : toRed(css, id)) }],
    }),
    modes: ['dev'],
    async see({ serve, open }) {
      const { server, url } = await serve();
      await server.ssrLoadModule('/a.scss');
      return styleOf(await open(url), '#a');
    },
    is: RED,
  },
  'a plugin that perEnvironmentPlugin returns under another name': {
    files: BLUE_RULE,
    config: () => ({
      plugins: [perEnvironmentPlugin('outer', () => ({ name: 'inner', transform: toRed }))],
    }),
    is: RED,
  },
  'a placeholder in server.origin, and a link': fromBackEnd(
    (origin) => `<link rel="stylesheet" href="${origin}/a.scss">`,
  ),
  'a placeholder in server.origin, and an import': fromBackEnd(
    (origin) => `<script type="module" src="${origin}/main.js"></script>`,
  ),
  'Lightning CSS: errorRecovery in a module': {
    files: {
      'a.module.css': '@import "./b.css"; .a { left 2px; color: red }',
      'b.css': '.a { right 2px; top: 1px }',
    },
    config: lightning({ errorRecovery: true }),
    see: ({ style }) => style(),
    is: RED,
  },
  'Lightning CSS: customAtRules in a module': {
    files: { 'a.module.css': '@mixin loud { color: red } .a { @apply loud; }' },
    config: () => lightning(mixins())(),
    is: RED,
  },
  'Lightning CSS: a Url visitor, in an imported file': {
    files: {
      'a.css': '@import "./deep/b.css";',
      'deep/b.css': '#a { background: url(./small.svg) }',
      'deep/small.svg': PIXEL(2),
      'deep/large.svg': PIXEL(7),
    },
    config: lightning({
      visitor: { Url: (url) => ({ ...url, url: url.url.replace('small', 'large') }) },
    }),
    see: async ({ page }) => backgroundWidth(await page(), '#a'),
    is: 7,
  },
  'Lightning CSS: drafts and targets': {
    files: {
      'a.css': '@custom-media --any (min-width: 1px); @media (--any) { #a { color: red } }',
    },
    config: lightning({ drafts: { customMedia: true }, targets: { chrome: 100 << 16 } }),
    is: RED,
  },
  'Lightning CSS: cssModules': {
    files: { 'a.module.css': '.a { color: red }' },
    config: lightning({ cssModules: { pattern: 'x-[local]' } }),
    see: async ({ page }) => (await page()).evaluate(() => window.classes),
    is: { a: 'x-a' },
  },
};
