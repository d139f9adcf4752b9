// Each project is built with Vite alone and with the plugin, and must give the same CSS.
import * as vite7 from 'vite7';
import { describe, expect, test } from 'vitest';
import { countSassRuns } from '../support/batches.js';
import { rulesOf } from '../support/css.js';
import { build, configFor, createApp, html, readAll, startDev } from './support.js';

const json = JSON.stringify;
const rule = (name) => `.from-${name} { top: 0 }`;
const svg = (name) => `<svg xmlns="http://www.w3.org/2000/svg" id="${name}"/>`;
const kit = (manifest, files, folder = 'node_modules/kit') =>
  Object.fromEntries(
    Object.entries({ 'package.json': json({ name: 'kit', ...manifest }), ...files }).map(
      ([name, text]) => [`${folder}/${name}`, text],
    ),
  );
const ours = (name) => ({ [name]: rule('right') });
const other = (name) => ({ [name]: rule('wrong') });

/** The first file is the sheet. Each case's CSS must show the file that is named `right`. */
const CASES = {
  'a condition for the mode, in CSS': {
    'a.css': '@import "kit/look";',
    ...kit(
      { exports: { './look': { development: './d.css', production: './p.css' } } },
      { ...other('d.css'), ...ours('p.css') },
    ),
  },
  'a condition for the mode, in Sass': {
    'a.scss': '@use "kit";',
    ...kit(
      { exports: { development: './d.scss', production: './p.scss', default: './d.scss' } },
      { ...other('d.scss'), ...ours('p.scss') },
    ),
  },
  "the package's own name": {
    'a.scss': '@use "shop/tokens";',
    'package.json': json({ name: 'shop', type: 'module', exports: { './tokens': './t/_t.scss' } }),
    ...ours('t/_t.scss'),
  },
  'subpath imports': {
    'a.scss': '@import "b.css"; ',
    'b.css': '@import "#look";',
    'package.json': json({ imports: { '#look': { production: './p.css', default: './d.css' } } }),
    ...other('d.css'),
    ...ours('p.css'),
  },
  'subpath imports in a URL': {
    'a.scss': '.right { background: url(#images/dot.svg); fill: url(#a.b) }',
    'package.json': json({ imports: { '#images/*': './lib/*' } }),
    'lib/dot.svg': svg('dot'),
    config: () => ({ build: { assetsInlineLimit: 0 } }),
  },
  'tsconfig paths': {
    'a.scss': '@use "@look/a";',
    'tsconfig.json': json({
      compilerOptions: { paths: { '@look/*': ['./look/*'] } },
      include: ['**/*.scss'],
    }),
    ...ours('look/_a.scss'),
    config: () => ({ resolve: { tsconfigPaths: true } }),
  },
  'a package before a load path': {
    'a.scss': '@use "kit";',
    ...kit({}, ours('_index.scss')),
    ...other('lib/kit/_index.scss'),
    config: ({ path }) => ({
      css: { preprocessorOptions: { scss: { loadPaths: [path('lib')] } } },
    }),
  },
  'a load path where there is no package': {
    'a.scss': '@use "kit";',
    ...ours('lib/kit/_index.scss'),
    config: ({ path }) => ({
      css: { preprocessorOptions: { scss: { loadPaths: [path('lib')] } } },
    }),
  },
  'an index file before "main"': {
    'a.scss': '@use "kit";',
    ...kit({ main: 'k.css' }, { ...other('k.css'), ...ours('_index.scss') }),
  },
  'preserved links': {
    'a.scss': '@use "kit";',
    ...kit({}, { '_index.scss': '@use "../peer/look";' }, 'packages/kit'),
    ...other('packages/peer/_look.scss'),
    ...ours('node_modules/peer/_look.scss'),
    config: ({ link, path }) => {
      link('node_modules/kit', path('packages/kit'));
      return { resolve: { preserveSymlinks: true } };
    },
  },
  'one copy of a package': {
    'a.scss': '@use "outer";',
    'node_modules/outer/package.json': json({ name: 'outer' }),
    'node_modules/outer/_index.scss': '@use "kit";',
    ...kit({}, other('_index.scss'), 'node_modules/outer/node_modules/kit'),
    ...kit({}, ours('_index.scss')),
    config: () => ({ resolve: { dedupe: ['kit'] } }),
  },
  'two spellings of one name': { 'a.scss': '@use "b";', ...ours('b.scss'), ...other('_b.scss') },
  'a folder with a manifest': {
    'a.scss': '@use "./kit";',
    ...kit({ sass: 'look.scss' }, { ...ours('look.scss'), ...other('_index.scss') }, 'kit'),
  },
  'an alias before a file of that name': {
    'a.css': '@import "look.css";',
    ...other('look.css'),
    ...ours('lib/look.css'),
    config: ({ path }) => ({ resolve: { alias: { 'look.css': path('lib/look.css') } } }),
  },
  'a path from the root': { 'src/a.scss': '@use "/lib/b";', ...ours('lib/_b.scss') },
  'composes from a package': {
    'a.module.css': '.a { composes: from-right from "kit/look" }',
    ...kit(
      { exports: { './look': { production: './p.module.css', default: './d.module.css' } } },
      { ...ours('p.module.css'), 'd.module.css': '.from-right { top: 1px }' },
    ),
    config: () => ({ css: { modules: { generateScopedName: '[local]' } } }),
  },
  'a URL into a package': {
    'a.css': 'a { background: url(kit/dot) }',
    ...kit(
      { exports: { './dot': { production: './right.svg', default: './wrong.svg' } } },
      { 'right.svg': svg('right'), 'wrong.svg': svg('wrong') },
    ),
    config: () => ({ build: { assetsInlineLimit: 0 } }),
  },
  ...Object.fromEntries(
    ['es6', 'es2020', 'es2024', 'esnext', ['es2022', 'safari14'], 'chrome100'].map((target) => [
      `the target ${target}`,
      {
        'a.css': '.right { inset: 0; color: #0008; & b { user-select: none } }',
        config: () => ({ build: { target } }),
      },
    ]),
  ),
};

function appOf({ config, ...files }) {
  const main = `import './${Object.keys(files)[0]}';`;
  const isModule = Object.keys(files)[0].includes('.module.');
  const project = createApp({
    ...files,
    'index.html': html(),
    'main.js': isModule ? `import * as all from './a.module.css'; window.all = all;` : main,
  });
  return { project, config: config?.(project) };
}

const builtCss = (project) => rulesOf(readAll(project, '.css').replace(/-[\w-]{8}\.svg/, '.svg'));

test.for(Object.entries(CASES))('%s', async ([, files]) => {
  const { project, config } = appOf(files);
  await build(project, { ...config, options: false });
  const expected = builtCss(project);
  expect(expected.join()).toContain('right');
  await build(project, config);
  expect(builtCss(project)).toEqual(expected);

  const takeRuns = countSassRuns();
  await build(project, config);
  expect([builtCss(project), takeRuns()]).toEqual([expected, 0]);
});

test('Vite 7 is asked too', async () => {
  const { project } = appOf(CASES['a package before a load path']);
  const css = { preprocessorOptions: { scss: { loadPaths: [project.path('lib')] } } };
  await vite7.build(configFor(project, { css }));
  expect(builtCss(project).join()).toContain('right');
});

test('in development, a file that was missing is found once it is there', async () => {
  const { project, config } = appOf(CASES['tsconfig paths']);
  project.remove('look');
  const { server } = await startDev(project, config);
  const request = () => server.transformRequest('/a.scss?inline').then(({ code }) => code, String);
  expect(await request()).toContain('Cannot find "@look/a"');
  project.write('look/_a.scss', rule('right'));
  await expect.poll(request).toContain('from-right');
});

describe('what Vite alone does not find', () => {
  const plugin = ({ path }, file) => ({
    name: 'look',
    resolveId: (id) => (id === 'virtual:look' ? path(file) : null),
  });

  test.for(['~kit/look', 'pkg:kit/look', 'virtual:look'])('%s is found', async (url) => {
    const { project } = appOf({ 'a.scss': `@use "${url}" as l;`, ...kit({}, ours('_look.scss')) });
    await build(project, { plugins: [plugin(project, 'node_modules/kit/_look.scss')] });
    expect(builtCss(project).join()).toContain('right');
  });

  test('comes from the cache only while the plugin gives the same answer', async () => {
    const files = { 'a.scss': '@use "virtual:look" as l;', ...other('b.scss'), ...ours('c.scss') };
    const { project } = appOf(files);
    const takeRuns = countSassRuns();
    const runsWith = (file) => build(project, { plugins: [plugin(project, file)] }).then(takeRuns);
    expect([await runsWith('b.scss'), await runsWith('b.scss')]).toEqual([1, 0]);
    expect(await runsWith('c.scss')).toBe(1);
    expect(builtCss(project).join()).toContain('right');
  });
});
