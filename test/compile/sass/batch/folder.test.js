import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import fs, { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { expect, onTestFinished, test, vi } from 'vitest';
import { batchComparer } from '../../../support/batches.js';
import { run, startNode } from '../../../support/command.js';
import { CHECKOUT, createProject } from '../../../support/project.js';
import { createStyles } from '../../../support/server.js';

const FILES = {
  '_t.scss': '$c: red; @mixin m { @warn "shared" }',
  'a.scss': '@use "t"; a { color: t.$c }',
  'b.scss': '@use "t"; b { color: t.$c }',
};

function useTemporaryFolder(folder) {
  for (const name of ['TMPDIR', 'TEMP']) vi.stubEnv(name, folder);
  onTestFinished(() => vi.unstubAllEnvs());
}

test('a batch leaves nothing behind, whether it succeeds or fails', async () => {
  const project = createProject({ ...FILES, 'c.scss': '@use "t"; c { top: $none }' });
  const temporary = createProject().root;
  useTemporaryFolder(temporary);
  await batchComparer(project)(['a.scss', 'b.scss', 'c.scss']);
  expect(readdirSync(temporary)).toEqual(['package.json']);
});

test('folders that a dead process has left are removed, and those of a live one stay', async () => {
  const { pid } = spawnSync(process.execPath, ['--version']);
  const [dead, live] = [pid, process.pid].map((each) => `styleroots-sass-${each}-x/a.scss`);
  const temporary = createProject({ [dead]: '', [live]: '' });
  const project = createProject(FILES);
  useTemporaryFolder(temporary.root);
  await run(project, 'compile', 'a.scss');
  expect([dead, live].map(temporary.exists)).toEqual([false, true]);
});

test('with no temporary folder, each sheet is compiled as it is written', async () => {
  const project = createProject(FILES);
  useTemporaryFolder(project.path('a.scss/tmp'));
  const { outcomes } = await batchComparer(project)(['a.scss', 'b.scss']);
  expect(outcomes[1].css).toContain('color: red');
});

test('with a full temporary folder, sheets compile, DEBUG names the cause, and nothing is left', async () => {
  const project = createProject(FILES);
  const temporary = createProject().root;
  useTemporaryFolder(temporary);
  vi.stubEnv('DEBUG', 'styleroots');
  const printed = vi.spyOn(console, 'error').mockImplementation(() => {});
  // Node gives no path with a failure of the write itself.
  vi.spyOn(fs, 'writeFileSync').mockImplementation(() => {
    throw Object.assign(new Error('No space left'), { code: 'ENOSPC', syscall: 'write' });
  });
  onTestFinished(() => vi.restoreAllMocks());
  const styles = createStyles(project);
  const sheets = await Promise.all(['a.scss', 'b.scss'].map(styles.compile));
  await styles.close();
  expect(sheets[1].css).toContain('color: red');
  expect(printed.mock.calls.join()).toContain('temporary folder cannot be written (ENOSPC) (2)');
  expect(readdirSync(temporary)).toEqual(['package.json']);
});

test.skipIf(process.platform === 'win32').for([
  ['dies of it', '', [null, 'SIGINT']],
  [
    'has its own handler',
    `process.once('SIGINT', () => setImmediate(process.exit, 7));`,
    [7, null],
  ],
])('Ctrl-C leaves no folder, where the program %s', async ([, handler, ending]) => {
  const temporary = createProject().root;
  const script = `import { createServer } from 'node:http';
    import { createStyleServer } from '${pathToFileURL(join(CHECKOUT, 'dist/server/index.js'))}';
    ${handler}
    const styles = createStyleServer({ cacheDir: false });
    styles.attach(createServer().listen(0, '127.0.0.1'));
    await styles.compile('a.scss');
    console.log('compiled');`;
  const { child, output } = startNode(
    createProject(FILES).root,
    ['--input-type=module', '--eval', script],
    { TMPDIR: temporary },
  );
  await expect.poll(() => output.stdout).toContain('compiled');
  await expect.poll(() => readdirSync(temporary)).toHaveLength(2);
  child.kill('SIGINT');
  expect(await once(child, 'exit')).toEqual(ending);
  expect(readdirSync(temporary)).toEqual(['package.json']);
});

test("the user's logger is told of their own files, lines and columns", async () => {
  const source = '@use "t"; $x: 4; a { @include t.m; top: $x/2 } @debug "styleroots:1";';
  const project = createProject({ ...FILES, 'a.scss': source });
  const heard = [];
  const hear = (_message, { span, stack }) =>
    heard.push(span ? [fileURLToPath(span.url), span.start.column] : stack);
  await createStyles(project, { sass: { logger: { warn: hear, debug: hear } } }).compile('a.scss');
  expect(heard).toEqual([
    expect.stringContaining(`${project.path('a.scss')} 1:${source.indexOf('@include') + 1} `),
    [project.path('a.scss'), source.indexOf('$x/2')],
    [project.path('a.scss'), source.indexOf('@debug')],
  ]);
});

test.for([
  ['an absolute path', (project) => `@use "${project.path('_t.scss')}"; a { color: t.$c }`],
  ['an extension and an underscore', () => '@use "./_t.scss"; a { color: t.$c }'],
  ['an index file', () => '@use "kit"; a { color: kit.$c }'],
  ['a name that is not ASCII', () => '@use "é"; a { color: é.$c }'],
  ['several on a line', () => '@use "t"; @use "kit" as k; @import "é", "t"; a { color: k.$c }'],
  ['plain CSS by @import', () => '@import "plain"; a { color: red }'],
  ['a nested @import', () => 'a { @import "é"; color: $c }'],
])('a load by %s leads to its copy', async ([, source]) => {
  const others = {
    'kit/_index.scss': '$c: red;',
    '_é.scss': '$c: red;',
    'plain.css': 'p { a: b }',
  };
  const project = createProject({ ...FILES, ...others });
  project.write('a.scss', source(project));
  const { outcomes, runs } = await batchComparer(project)(['a.scss', 'b.scss']);
  expect([outcomes[0].css, runs]).toEqual([expect.stringContaining('color: red'), 1]);
});
