import fs from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import * as sass from 'sass-embedded';
import { describe, expect, test } from 'vitest';
import { digest } from '../../src/server/compile/support/hash.ts';
import { CacheFolder } from '../../src/server/store/cache-folder.ts';
import { countSassRuns, outcomeOf } from '../support/batches.js';
import { startNode } from '../support/command.js';
import { recordingLogger, svg } from '../support/css.js';
import { CHECKOUT, createProject } from '../support/project.js';
import { createStyles } from '../support/server.js';

const ENTRY = 'src/a.module.scss';
const FILES = {
  [ENTRY]: `@use "tokens"; @use "kit"; @use "@/more"; @warn "careful";
    .a { composes: b from "./b.css"; color: tokens.$c; top: kit.$top; background: url(dot.svg) }`,
  'src/b.css': '@import "c.css"; .b { top: 0 }',
  'src/c.css': '.c { top: 0 }',
  'src/dot.svg': svg('red'),
  'lib/_more.scss': '.more { top: 0 }',
  'src/tokens/_index.scss': '$c: red !default;',
  'node_modules/kit/package.json': '{ "name": "kit", "version": "1.0.0", "sass": "one.scss" }',
  'node_modules/kit/one.scss': '$top: 1px;',
  'node_modules/kit/two.scss': '$top: 2px;',
};

/** Gives a function that starts a server, compiles, closes it, and checks against no cache at all. */
function restarter() {
  const takeRuns = countSassRuns();
  return async (project, options) => {
    const compile = async (cacheDir) => {
      const styles = createStyles(project, { alias: { '@': './lib' }, cacheDir, ...options });
      const outcome = await outcomeOf(styles, ENTRY);
      await styles.close();
      return outcome;
    };
    takeRuns();
    const outcome = await compile(project.path('cache'));
    const isHit = takeRuns() === 0;
    expect(outcome).toEqual(await compile(false));
    return { ...outcome, isHit };
  };
}

test('a restart needs no Sass, also after the project has moved', async () => {
  const [project, start] = [createProject(FILES), restarter()];
  const first = await start(project);
  expect(first).toMatchObject({ isHit: false, warnings: [{ message: 'careful' }] });
  expect((await start(project)).isHit).toBe(true);

  const root = createProject().path('deeper/moved é');
  fs.cpSync(project.root, root, { recursive: true });
  project.write('src/tokens/_index.scss', '$c: blue;');
  const moved = await start({ root, path: (name) => join(root, name) });
  expect(moved).toMatchObject({ isHit: true, url: first.url });
});

// Slashes in an alias's target do the same on Windows.
test('a restart needs no Sass where an alias leaves a path with `//` in it', async () => {
  const [project, start] = [createProject(FILES), restarter()];
  const options = { alias: { '@': `${project.path('lib')}/` } };
  await start(project, options);
  expect((await start(project, options)).isHit).toBe(true);
});

test.for([
  ['a partial changes', 'src/tokens/_index.scss', '$c: blue;'],
  ['a new file shadows an index file', 'src/_tokens.scss', '$c: blue;'],
  ['a new file shadows a package', 'src/_kit.scss', '$top: 3px;'],
  ['a nearer package appears', 'src/node_modules/kit/_index.scss', '$top: 3px;'],
  ["a package's entry changes", 'node_modules/kit/package.json', '{ "sass": "two.scss" }'],
  ['a second spelling makes a load ambiguous', 'lib/more.scss', ''],
  ['an image changes', 'src/dot.svg', svg('blue')],
  ["a composed file's import changes", 'src/c.css', '.c { top: 1px }'],
  ['the package is renamed', 'package.json', '{ "name": "other" }'],
  [
    'a PostCSS config appears',
    'postcss.config.cjs',
    'module.exports = { plugins: [(root) => root.append("x{}")] }',
  ],
])('nothing is stale after %s while the server is down', async ([, name, content]) => {
  const [project, start] = [createProject(FILES), restarter()];
  const before = await start(project);
  project.write(name, content);
  expect((await start(project)).url).not.toBe(before.url);
});

describe('options', () => {
  const appending = (text) => ({ postcssPlugin: 'append', Once: (root) => void root.append(text) });
  test.for([
    [
      'additionalData',
      (n) => ({ sass: { additionalData: `@use "tokens" as t with ($c: ${n});` } }),
    ],
    [
      'an additionalData function',
      (n) => ({ sass: { additionalData: (text) => `${text} x { y: ${n} }` } }),
    ],
    [
      'a Sass function',
      (n) => ({
        sass: {
          additionalData: '@use "tokens" as t with ($c: f());',
          functions: { 'f()': () => new sass.SassNumber(n) },
        },
      }),
    ],
    [
      'an importer',
      (n) => ({
        sass: {
          importers: [
            {
              canonicalize: (url) => (url === 'kit' ? new URL('x:kit') : null),
              load: () => ({ contents: `$top: ${n};`, syntax: 'scss' }),
            },
          ],
        },
      }),
    ],
    [
      'an alias',
      (n) => ({ alias: { '@': './lib', kit: `./node_modules/kit/${n === 1 ? 'one' : 'two'}` } }),
    ],
    ['a PostCSS plugin', (n) => ({ postcss: { plugins: [appending(`x { y: ${n} }`)] } })],
    ['a naming function', (n) => ({ modules: { generateScopedName: (name) => name + n } })],
    ['hashPrefix', (n) => ({ modules: { hashPrefix: String(n) } })],
    [
      'globalModulePaths',
      (n) => ({ modules: { globalModulePaths: [n === 1 ? /c\.css/ : /b\.css/] } }),
    ],
    ['the transformer', (n) => ({ transformer: n === 1 ? 'postcss' : 'lightningcss' })],
    ['targets', (n) => ({ targets: n === 1 ? undefined : 'ie 11' })],
    ['deny', (n) => ({ deny: n === 1 ? [] : ['_more.scss'] })],
  ])('a change of %s is never answered from the cache', async ([, optionsOf]) => {
    const [project, start] = [createProject(FILES), restarter()];
    const before = await start(project, optionsOf(1));
    expect(before.url).toBeDefined();
    expect((await start(project, optionsOf(2))).url).not.toBe(before.url);
  });

  test("Sass's work is kept though PostCSS plugins cannot be fingerprinted", async () => {
    const [project, start] = [createProject(FILES), restarter()];
    await start(project, { postcss: { plugins: [appending('x {}')] } });
    expect((await start(project, { postcss: { plugins: [appending('y {}')] } })).isHit).toBe(true);
  });

  test('a pattern on absolute paths is matched again after a move', async () => {
    const [project, start] = [createProject({ [ENTRY]: '.a { top: 0 }' }), restarter()];
    const options = { modules: { globalModulePaths: [/vendor/] } };
    await start(project, options);
    const root = createProject().path('vendor');
    fs.cpSync(project.root, root, { recursive: true });
    expect((await start({ root, path: (name) => join(root, name) }, options)).classes).toEqual({});
  });

  test("another Sass version does not take the first one's results", async () => {
    const [project, start] = [createProject(FILES), restarter()];
    await start(project);
    const other = createProject(FILES, { packages: [['sass-embedded', 'sass-embedded2']] });
    fs.cpSync(project.path('cache'), other.path('cache'), { recursive: true });
    expect((await start(other)).isHit).toBe(false);
  });
});

test.for([
  ['emptied', () => ''],
  ['cut short', (text) => text.slice(0, text.length / 2)],
  ['altered', (text) => text.replace('color: red', 'color: tan')],
  ['written by two processes at once', (text, other) => text.slice(0, 200) + other.slice(200)],
  ["given another entry's content", (_, other) => other],
])('an entry that is %s is a miss, and is written again', async ([, corrupt]) => {
  const [project, start] = [createProject(FILES), restarter()];
  await start(project);
  const names = project.list('cache').map((name) => `cache/${name}`);
  const texts = names.map(project.read);
  for (const [n, name] of names.entries()) project.write(name, corrupt(texts[n], texts.at(n - 1)));
  expect((await start(project)).isHit).toBe(false);
  expect((await start(project)).isHit).toBe(true);
});

test('the folder stays within its bound, keeps the newest, and spares files of others', async () => {
  const project = createProject({
    'cache/notes.txt': 'mine',
    [`cache/${digest('x')}.1.tmp`]: 'left',
  });
  const folder = new CacheFolder(project.path('cache'), 100_000);
  const sizeOf = (name) => fs.statSync(project.path(`cache/${name}`)).size;
  for (let n = 0; n < 200; n++) {
    await folder.write(digest(String(n)), '→'.repeat(1000));
    expect(project.list('cache').reduce((sum, name) => sum + sizeOf(name), 0)).toBeLessThan(
      100_000,
    );
  }
  expect(folder.read(digest('199'))).toHaveLength(1000);
  expect(project.list('cache').filter((name) => name.includes('.'))).toEqual(['notes.txt']);
});

test('a folder that cannot be written earns one warning, and work goes on', async () => {
  const project = createProject({ 'a.scss': 'a { b: c }', 'b.scss': 'b { c: d }', cache: '' });
  const logger = recordingLogger();
  const styles = createStyles(project, { cacheDir: project.path('cache/inside'), logger });
  await styles.compile('a.scss');
  await expect.poll(() => logger.lines.warn).toHaveLength(1);
  expect((await styles.compile('b.scss')).css).toContain('c: d');
  await styles.close();
  expect(logger.lines.warn).toEqual([expect.stringContaining('without the disk cache')]);
});

test.skipIf(process.platform === 'win32')(
  'so does one that is full, and no part is left',
  async () => {
    const big = '@for $n from 1 to 500 { a { order: $n } }';
    const project = createProject({ 'a.module.scss': big, 'b.module.scss': big });
    const script = `const { createStyleServer } = await import('${pathToFileURL(join(CHECKOUT, 'dist/server/index.js'))}');
    const styles = createStyleServer({ cacheDir: 'cache' });
    for (const name of ['a', 'b']) console.log(await styles.url(name + '.module.scss'));
    await styles.close();`;
    const { ended } = startNode(
      project.root,
      ['--input-type=module', '--eval', script],
      {},
      '-f 4',
    );
    const { status, stdout, stderr } = await ended;
    expect([status, stdout.match(/\.css/g).length]).toEqual([0, 2]);
    expect(stderr).toMatch(/^Cannot write to cache \(EFBIG\)\..*\n$/);
    expect(project.list('cache')).toEqual([]);
  },
);
