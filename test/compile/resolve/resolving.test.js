import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { compileFirst, failureOf, rulesOf } from '../../support/css.js';
import { createProject } from '../../support/project.js';
import { createStyles } from '../../support/server.js';

const manifest = (fields) => JSON.stringify({ name: 'kit', version: '2.1.0', ...fields });

test.for([
  ['kit', { sass: 'src/main.scss', main: 'index.js' }],
  ['kit', { style: 'src/main.scss' }],
  ['~kit', { exports: { '.': { sass: './src/main.scss', default: './index.js' } } }],
  ['pkg:kit', { exports: { '.': { style: './src/main.scss', default: './index.js' } } }],
  ['kit/src/main', {}],
  ['kit/src/main', { exports: { '.': './index.js' } }],
  ['pkg:kit/main', { exports: { './*.scss': './src/*.scss' } }],
  ['~kit/theme', { exports: { './theme': { sass: './src/main.scss' } } }],
])('@use "%s" with %j', async ([url, fields]) => {
  const { css } = await compileFirst({
    'a.scss': `@use "${url}" as k; a { color: k.$c }`,
    'node_modules/kit/package.json': manifest(fields),
    'node_modules/kit/src/main.scss': '$c: red;',
  });
  expect(rulesOf(css)).toEqual(['a | color:red']);
});

// On Windows the same holds for `/src/one`, whose URL has no drive.
test('a load that Sass joins into a URL which is no path is still looked for', async () => {
  const { css } = await compileFirst(
    {
      'a.scss': '@use "sass:meta"; @include meta.load-css("//kit/one");',
      'src/_one.scss': 'a { top: 0 }',
    },
    { alias: { '//kit': './src' } },
  );
  expect(rulesOf(css)).toEqual(['a | top:0']);
});

test('aliases, load paths, index files and subpath imports', async () => {
  const project = createProject({
    'package.json': '{ "name": "app", "imports": { "#three": "./lib/three.css" } }',
    'pages/a.scss': '@use "@/one"; @use "two"; @use "../b"; a { b: one.$n two.$n b.$n }',
    'pages/c.css': '@import "#three"; @import "@/four.css";',
    'src/_one.scss': '$n: 1;',
    'src/four.css': 'd { e: 4 }',
    'lib/_two.scss': '$n: 2;',
    'lib/three.css': 'c { d: 3 }',
    'b/_index.scss': '$n: 3;',
  });
  const styles = createStyles(project, {
    alias: { '@': './src' },
    sass: { loadPaths: [project.path('lib')] },
  });
  expect(rulesOf((await styles.compile('pages/a.scss')).css)).toEqual(['a | b:1 2 3']);
  expect(rulesOf((await styles.compile('pages/c.css')).css)).toEqual(['c | d:3', 'd | e:4']);
});

test("a package path is a file argument, and the id has the package's version", async () => {
  const project = createProject({
    'node_modules/kit/package.json': manifest(),
    'node_modules/kit/a/b.scss': 'a { b: c }',
  });
  expect((await createStyles(project).compile('kit/a/b.scss')).id).toBe('kit@2.1.0/a/b.scss');
});

test("a user's importer works, and the files that it leads to are known", async () => {
  const project = createProject({ 'a.scss': '@use "my:b";', 'x/_b.scss': 'b { c: d }' });
  const importers = [
    { findFileUrl: (url) => (url === 'my:b' ? pathToFileURL(project.path('x/b')) : null) },
  ];
  const { css, files } = await createStyles(project, { sass: { importers } }).compile('a.scss');
  expect(rulesOf(css)).toEqual(['b | c:d']);
  expect(files).toContain(project.path('x/_b.scss'));
});

test('two files for one URL are an error', async () => {
  const error = await failureOf({ 'a.scss': '@use "b";', 'b.scss': '', '_b.scss': '' });
  expect(error).toMatchObject({
    file: 'a.scss',
    line: 1,
    reason: expect.stringContaining('_b.scss and b.scss'),
  });
});
