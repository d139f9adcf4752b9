// Windows's paths, and its failing calls, on whatever system runs the tests.
import fs from 'node:fs';
import { posix, win32 } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { isDependency, pathInside, toGlob } from '../../src/server/compile/support/paths.ts';
import { DEFAULT_DENY, denyMatcher } from '../../src/server/store/access.ts';
import { createProject } from '../support/project.js';
import { get } from '../support/request.js';
import { createStyles, serveProject } from '../support/server.js';

const failure = (code) => Object.assign(new Error(code), { code });

test.for([
  [DEFAULT_DENY, String.raw`C:\app\.git\a.css`, true],
  [DEFAULT_DENY, String.raw`\\host\share\app\.ENV.local`, true],
  [DEFAULT_DENY, String.raw`\\?\C:\app\.git\a.css`, true],
  [DEFAULT_DENY, String.raw`C:\app\git\a.css`, false],
  [[String.raw`secret\**`], String.raw`C:\app\secret\a.css`, true],
  [[String.raw`**\secret\*.css`], String.raw`C:\app\secret\a.css`, true],
  [[String.raw`C:\app\secret\**`], String.raw`c:\app\secret\a.css`, true],
  [[String.raw`C:\app\secret\**`], String.raw`D:\app\secret\a.css`, false],
  [[String.raw`C:\Apps (x86)\secret/**`], String.raw`C:\Apps (x86)\secret\a.css`, true],
  [[String.raw`\\host\share\secret\**`], String.raw`\\host\share\secret\a.css`, true],
])('deny %j on %s is %s', ([patterns, file, isDenied]) => {
  expect(denyMatcher(patterns, win32)(file)).toBe(isDenied);
});

test('globs, packages and folders are told by either separator', () => {
  expect(toGlob(String.raw`src\[a]\*.scss`, win32)).toBe('src/[a]/*.scss');
  expect(toGlob(String.raw`src/\[id\].scss`, win32)).toBe(String.raw`src/\[id\].scss`);
  expect(toGlob(String.raw`a\*.scss`, posix)).toBe(String.raw`a\*.scss`);
  expect(isDependency(String.raw`C:\app\node_modules\kit\a.css`)).toBe(true);
  expect(isDependency(String.raw`C:\app\my_node_modules\a.css`)).toBe(false);
  expect(pathInside('c:/app', String.raw`C:\app\a\b.css`, win32)).toBe('a/b.css');
  expect(pathInside('C:/app', String.raw`D:\app\b.css`, win32)).toBeUndefined();
});

test('where the native realpath fails, sheets compile and links still cannot leave allow', async () => {
  const project = createProject({ 'site/a.scss': 'a { top: 0 }', 'secret/b.css': 'b{}' });
  project.link('site/linked', project.path('secret'));
  const native = vi.spyOn(fs.realpathSync, 'native').mockImplementation(() => {
    throw failure('EISDIR');
  });
  onTestFinished(() => native.mockRestore());
  const root = project.path('site');
  const server = await serveProject(project, { root, allow: [root] });
  expect((await get(server, '/a.scss')).body).toContain('top: 0');
  expect((await get(server, '/linked/b.css')).status).toBe(403);
});

test('a folder named like a short name is served, and a real short name is not', async () => {
  const project = createProject({ 'v~1/a.css': 'a { top: 0 }', '.git/a.css': 'a { top: 0 }' });
  // A short name leads to its folder, is in no listing, and stays where the native realpath fails.
  project.link('GIT~1', project.path('.git'));
  const { readdirSync } = fs;
  const spies = [
    vi.spyOn(fs.realpathSync, 'native').mockImplementation((file) => file),
    vi
      .spyOn(fs, 'readdirSync')
      .mockImplementation((folder) => readdirSync(folder).filter((name) => name !== 'GIT~1')),
  ];
  onTestFinished(() => spies.forEach((spy) => spy.mockRestore()));
  const server = await serveProject(project);
  expect((await get(server, '/v~1/a.css')).body).toContain('top: 0');
  expect((await get(server, '/GIT~1/a.css')).status).toBe(403);
});

test('a build waits out a file that is held open for a moment', async () => {
  const project = createProject({ 'a.css': 'a { top: 0 }' });
  const rename = vi.spyOn(fs, 'renameSync').mockImplementationOnce(() => {
    throw failure('EPERM');
  });
  onTestFinished(() => rename.mockRestore());
  await createStyles(project).build({ entries: ['a.css'], outDir: project.path('dist') });
  expect(project.list('dist')).toEqual([expect.stringMatching(/^a\.\w+\.css$/), 'manifest.json']);
});
