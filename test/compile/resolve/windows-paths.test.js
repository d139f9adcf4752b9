// The compiler's handling of paths, with `node:path` as it is on Windows.
import { expect, onTestFinished, test, vi } from 'vitest';
import { Inputs } from '../../../src/server/compile/read/inputs.ts';
import { fileAt, placesToLook } from '../../../src/server/compile/resolve/file-rules.ts';
import { SassCompiler } from '../../../src/server/compile/sass/index.ts';

vi.mock('node:path', async (original) => {
  const { win32 } = await original();
  return { ...win32, default: win32 };
});

const root = String.raw`C:\app`;

/** A record on a disk where every path is a folder. */
const blankInputs = () =>
  new Inputs({ get: (real) => ({ kind: 'folder', real, fingerprint: '/' }) }, () => false);

test.for([
  ['/src/v', [String.raw`C:\app\src\v`]],
  ['c:/kit/v', ['c:/kit/v']],
  ['@/v', [String.raw`C:\app\src/v`]],
])('%s is looked for in %j', ([specifier, places]) => {
  const aliases = [{ find: '@', replacement: String.raw`C:\app\src` }];
  const found = placesToLook(specifier, root, 'use', { root, aliases }, blankInputs());
  expect([...found]).toEqual(places);
});

test('paths are noted with backslashes alone, as the watcher and the disk cache spell them', () => {
  const inputs = blankInputs();
  fileAt(String.raw`C:\app\src/look/a.svg`, 'asset', inputs);
  inputs.depend('C:/app/tailwind.config.js');
  expect([...inputs.seen.keys()]).toEqual([
    String.raw`C:\app\src\look`,
    String.raw`C:\app\src\look\a.svg`,
    String.raw`C:\app\tailwind.config.js`,
  ]);
});

test('additionalData gets a path with slashes, as from Vite', async () => {
  const scss = { additionalData: vi.fn((source) => source) };
  const compiler = new SassCompiler({ root, sass: { scss, sass: scss }, timeout: 1000 });
  onTestFinished(() => compiler.close());
  const importer = String.raw`C:\app\src\a.scss`;
  await compiler.answer({ to: 'additionalData scss', specifier: 'a {}', importer });
  expect(scss.additionalData).toHaveBeenCalledWith('a {}', 'C:/app/src/a.scss');
});
