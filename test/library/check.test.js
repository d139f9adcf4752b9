import { relative } from 'node:path';
import { expect, test } from 'vitest';
import { checkExports } from '../../src/server/library/check.ts';
import { createProject } from '../support/project.js';

function check(exports, files = []) {
  const project = createProject({
    'package.json': JSON.stringify({ exports }, null, 2),
    ...Object.fromEntries(files.map((file) => [file, ''])),
  });
  return checkExports({ packageJson: project.path('package.json') });
}

const withoutPlace = (problem) => problem.replace(/^.*?:\d+:\d+: /, '');

test('passes nested conditions, fallbacks, wildcards, null and package.json itself', async () => {
  const exports = {
    '.': { node: { import: './dist/a.js', require: ['./dist/a.cjs'] }, browser: null },
    './icons/*': './dist/icons (all)/*.svg',
    './parts/*': './dist/*/*.js',
    './private/*': null,
    './package.json': './package.json',
  };
  const files = ['dist/a.js', 'dist/a.cjs', 'dist/icons (all)/deep/x.svg', 'dist/b/b.js'];
  expect(await check(exports, files)).toEqual({ checked: 5, problems: [] });
});

test('names every fault with its subpath and conditions', async () => {
  const exports = {
    '.': { node: { import: './dist/gone.js' } },
    './source': './src/a.js',
    './sibling': './dist-old/a.js',
    './bare': 'dist/a.js',
    './number': 1,
    './folder': './dist/b',
    './dots': './dist/b/../a.js',
    './icons/*': './dist/icons/*.svg',
    './parts/*': './dist/*/*.js',
  };
  const files = ['src/a.js', 'dist-old/a.js', 'dist/a.js', 'dist/b/c.js'];
  const { problems } = await check(exports, files);
  expect(problems[0]).toMatch(/package\.json:5:19: /);
  expect(problems.map(withoutPlace)).toEqual([
    '"." (node > import): ./dist/gone.js does not exist',
    expect.stringMatching(/^"\.\/source": \.\/src\/a\.js lies outside the output folder .*dist$/),
    expect.stringContaining('./dist-old/a.js lies outside'),
    '"./bare": dist/a.js is not a path that starts with "./"',
    '"./number": 1 is not a path that starts with "./"',
    '"./folder": ./dist/b is a folder, not a file',
    expect.stringContaining('which Node refuses'),
    '"./icons/*": ./dist/icons/*.svg matches no file',
    '"./parts/*": ./dist/*/*.js matches no file',
  ]);
});

test.each([
  ['./dist/a.js', '".": ./dist/a.js does not exist'],
  [{ import: './dist/a.js' }, '"." (import): ./dist/a.js does not exist'],
  [{ '.': './dist/a.js', import: './dist/a.js' }, '"exports" mixes subpaths and conditions'],
])('reads the shorthand %j', async (exports, problem) => {
  expect((await check(exports)).problems.map(withoutPlace)).toEqual([problem]);
});

test('takes both paths from the working directory', async () => {
  const project = createProject({
    'ui/package.json': '{"exports":"./lib/a.js"}',
    'ui/lib/a.js': '',
  });
  const [packageJson, outDir] = ['ui/package.json', 'ui/lib'].map((name) =>
    relative('.', project.path(name)),
  );
  expect(await checkExports({ packageJson, outDir })).toEqual({ checked: 1, problems: [] });
});

test.each([
  ['{\n  "a": 1\n  "b": 2\n}', /package\.json:3:3: invalid JSON: comma expected$/],
  ['{ "a": 1, }', /package\.json:1:11: invalid JSON/],
  ['', /package\.json:1:1: invalid JSON/],
  ['[]', /package\.json:1:1: not a JSON object$/],
  [undefined, /package\.json: does not exist$/],
])('reports the package.json %j as a problem', async (text, problem) => {
  const project = createProject({ 'package.json': text ?? '' });
  if (text === undefined) project.remove('package.json');
  expect(await checkExports({ packageJson: project.path('package.json') })).toEqual({
    checked: 0,
    problems: [expect.stringMatching(problem)],
  });
});
