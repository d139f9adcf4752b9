import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { BROWSER_BUILD } from '../scripts/bundle.js';
import { CHECKOUT } from './support/project.js';

const KILOBYTE = 1000;
const RUNTIME = 'src/client/index.ts';
const THEMES = 'src/client/themes/index.ts';
const WIDGET = 'src/client/widget/index.ts';

/** Bundles all the exports of some entries. */
async function bundle(...entries) {
  const contents = entries.map((entry) => `export * from './${entry}';`).join('\n');
  const { outputFiles, metafile } = await build({
    ...BROWSER_BUILD,
    stdin: { contents, resolveDir: CHECKOUT },
    write: false,
    metafile: true,
  });
  return { size: gzipSync(outputFiles[0].contents).length, inputs: Object.keys(metafile.inputs) };
}

test('the runtime is at most 7 kB, minified and gzipped', async () => {
  expect((await bundle(RUNTIME)).size).toBeLessThanOrEqual(7 * KILOBYTE);
});

test('themes, with idb-keyval, add at most 4.5 kB', async () => {
  const [runtime, both] = await Promise.all([bundle(RUNTIME), bundle(RUNTIME, THEMES)]);
  expect(both.inputs).toContainEqual(expect.stringContaining('idb-keyval'));
  expect(both.size - runtime.size).toBeLessThanOrEqual(4.5 * KILOBYTE);
});

test('a widget adds at most 6 kB', async () => {
  const [runtime, both] = await Promise.all([bundle(RUNTIME), bundle(RUNTIME, WIDGET)]);
  expect(both.size - runtime.size).toBeLessThanOrEqual(6 * KILOBYTE);
});

test('no live-update code reaches a build', async () => {
  const { inputs } = await bundle(RUNTIME, THEMES, 'src/client/links.ts');
  expect(inputs.filter((path) => /\/live\/|messages/.test(path))).toEqual([]);
});

test('the runtime holds nothing of groups, Lit, themes or widgets', async () => {
  const { inputs } = await bundle(RUNTIME);
  expect(inputs).toContain('src/client/mount.ts');
  expect(inputs.filter((path) => /group|\/lit\/|themes|widget/.test(path))).toEqual([]);
});
