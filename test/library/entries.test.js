import { describe, expect, test } from 'vitest';
import * as entry from '../../src/server/library/index.ts';
import { createProject } from '../support/project.js';
import { build, BUNDLERS } from './support.js';

const { library } = entry;
const modules = (...names) =>
  Object.fromEntries(names.map((name) => [name, `export default ${JSON.stringify(name)};`]));

async function outputOf(bundler, files, options, config) {
  const project = createProject(modules(...files));
  await build(bundler, project, { formats: ['es'], plugins: [library(options)], ...config });
  return project.list('dist');
}

test('the entry exports only its public names', () => {
  expect(Object.keys(entry).sort()).toEqual([
    'componentResolver',
    'default',
    'directImports',
    'library',
  ]);
  expect(entry.default).toBe(library);
});

describe.each(BUNDLERS)('%s', (bundler) => {
  test('mirrors the sources, without negated files and declarations', async () => {
    const files = [
      'src/a.js',
      'src/deep/b.min.js',
      'src/a.test.js',
      'src/t.d.ts',
      'src/own/c.js',
      'cli.js',
    ];
    const entry = ['!**/*.test.js', './src/**/*.{js,ts}', '!src/own', 'cli.js'];
    expect(await outputOf(bundler, files, {}, { entry })).toEqual([
      'a.js',
      'cli.js',
      'deep/b.min.js',
    ]);
  });

  test('obeys relative, glob and transformOutputPath', async () => {
    const calls = [];
    const options = {
      relative: 'lib',
      glob: { dot: true, ignore: '**/b.js', exclude: (path) => path === 'lib/own' },
      transformOutputPath: (...paths) => (calls.push(paths), `modules/${paths[0]}`),
    };
    const files = ['lib/.x/a.js', 'lib/b.js', 'lib/own/c.js'];
    expect(await outputOf(bundler, files, options, { entry: 'lib/**/*.js' })).toEqual([
      'modules/.x/a.js',
    ]);
    expect(calls).toEqual([['.x/a.js', 'lib/.x/a.js']]);
  });

  test('shows the entries to a plugin that stands before it', async () => {
    let seen;
    const spy = { name: 'spy', enforce: 'pre', options: ({ input }) => void (seen = input) };
    await outputOf(bundler, ['src/a.js', 'src/b.js'], {}, { plugins: [spy, library()] });
    expect(Object.keys(seen)).toEqual(['a', 'b']);
  });

  test('a pattern that matches nothing is an error, and the old output stays', async () => {
    const project = createProject(modules('src/a.js', 'dist/old.js'));
    const config = { entry: ['src/*.js', 'scr/*.js'], plugins: [library()] };
    await expect(build(bundler, project, config)).rejects.toThrow('"scr/*.js" matches no file');
    expect(project.list('dist')).toEqual(['old.js']);
  });
});

test('takes named entries beside patterns, and a path with glob characters literally', async () => {
  const entry = ['src/(a)/b.js', { named: 'other/c.js' }];
  const files = ['src/(a)/b.js', 'src/a/b.js', 'other/c.js'];
  expect(await outputOf('rollup', files, {}, { entry })).toEqual(['(a)/b.js', 'named.js']);
});

test('takes absolute patterns, in a root with glob characters', async () => {
  const project = createProject(modules('ui (1)/src/a.js', 'ui (1)/src/b.js'));
  const root = project.path('ui (1)');
  const entry = [`${root}/src/*.js`, `!${root}/src/b.js`];
  await build('vite', project, { entry, formats: ['es'], plugins: [library()], vite: { root } });
  expect(project.list('ui (1)/dist')).toEqual(['a.js']);
});

test.each(['vite', 'vite7'])('%s searches anew when one config is built twice', async (bundler) => {
  const project = createProject(modules('src/a.js'));
  const lib = { entry: 'src/*.js', formats: ['es'] };
  const config = {
    root: project.root,
    configFile: false,
    logLevel: 'silent',
    plugins: [library()],
    build: { lib },
  };
  const vite = await import(bundler);
  await vite.build(config);
  project.write('src/b.js', 'export default 1;');
  await vite.build(config);
  expect(project.list('dist')).toEqual(['a.js', 'b.js']);
});

test('leaves alone an app that is built from the same config', async () => {
  const project = createProject({ 'index.html': '<p>Demo</p>' });
  const before = project.read('package.json');
  const vite = { build: { lib: false } };
  await build('vite', project, { formats: ['es'], plugins: [library({ exports: true })], vite });
  expect(project.list('dist')).toEqual(['index.html']);
  expect(project.read('package.json')).toBe(before);
});

test.each([
  [{}, { entry: 'src/a.*' }, 'src/a.js and src/a.mjs both have the output path "a"'],
  [{}, { entry: ['src/*.js', '!src/**'] }, 'every file that "src/*.js" matches is left out'],
  [{}, { entry: ['!src/a.js'] }, 'every pattern is negated'],
  [{}, { entry: [] }, 'there are no entries'],
  [{}, { entry: { a: 'src/*.js' } }, 'cannot be the pattern "src/*.js"'],
  [{}, { lib: { fileName: 'ui' } }, 'build.lib.fileName gives every entry the name "ui"'],
  [{ transformOutputPath: () => {} }, {}, 'returned no path for src/a.js'],
  [{ transformOutputPath: (path) => `../${path}` }, {}, 'outside the output folder'],
  [{ exports: true }, {}, 'src/a.js and src/a/index.js would both be exported as "./a"'],
  [{ sass: 'src/_*.scss' }, {}, '"src/_*.scss" matches no file'],
  [{ export: true }, {}, 'there is no option "export"'],
  [{ sass: true }, {}, '"sass" must be a pattern'],
  [{ declarations: 'types' }, {}, 'no effect without "exports: true"'],
])('rejects %j with %j', async (options, config, message) => {
  const files = ['src/a.js', 'src/a.mjs', 'src/a/index.js'];
  await expect(outputOf('vite', files, options, config)).rejects.toThrow(message);
});
