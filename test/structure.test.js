import { readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { globSync } from 'tinyglobby';
import { expect, test } from 'vitest';
import { CHECKOUT } from './support/project.js';

/** What each folder may import directly. `server` is the files that put the middleware together. */
const USES = {
  shared: [],
  client: ['shared'],
  cascade: [],
  compile: ['shared'],
  store: ['compile'],
  emit: ['store'],
  http: ['emit'],
  live: ['http'],
  build: ['http'],
  library: ['emit'],
  server: ['live', 'build'],
  vite: ['server', 'cascade'],
  cli: ['server', 'library'],
};

const folderOf = (file) => /^src\/(?:server\/(?=.*\/))?([^/]+)\//.exec(file)[1];
const reachOf = (folder) => [folder, ...USES[folder].flatMap(reachOf)];

const IMPORTS = globSync('src/**/*.ts', { cwd: CHECKOUT }).flatMap((file) => {
  const code = readFileSync(CHECKOUT + file, 'utf8');
  const found = code.matchAll(
    /^(?:(?:import|export) [^;'`]*?from |import )'([^']+)'|await import\('([^']+)'\)/gm,
  );
  return [...found].map(([, named, lazy]) => ({ file, specifier: named ?? lazy }));
});

test('imports point one way', () => {
  const local = IMPORTS.filter(({ specifier }) => specifier.startsWith('.'));
  const backwards = local.filter(({ file, specifier }) => {
    const target = posix.join(posix.dirname(file), specifier);
    return !reachOf(folderOf(file)).includes(folderOf(target));
  });
  expect(local.length).toBeGreaterThan(500);
  expect(backwards).toEqual([]);
});

test('only the plugin imports Vite', () => {
  const importers = IMPORTS.filter(({ specifier }) => specifier === 'vite');
  expect(new Set(importers.map(({ file }) => folderOf(file)))).toEqual(new Set(['vite']));
});

test('each package that the source imports is a dependency', () => {
  const { dependencies, peerDependencies } = JSON.parse(
    readFileSync(`${CHECKOUT}package.json`, 'utf8'),
  );
  const names = IMPORTS.filter(({ specifier }) => !/^(?:\.|node:)/.test(specifier)).map(
    ({ specifier }) => /^(?:@[^/]+\/)?[^/]+/.exec(specifier)[0],
  );
  expect(names.filter((name) => !(name in { ...dependencies, ...peerDependencies }))).toEqual([]);
});
