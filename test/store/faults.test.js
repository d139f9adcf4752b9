import fs from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import * as sass from 'sass-embedded';
import { describe, expect, test } from 'vitest';
import { countSassRuns } from '../support/batches.js';
import { COMMAND, startNode, startServer } from '../support/command.js';
import { failureOf } from '../support/css.js';
import { isRunning, sassProcessesOf } from '../support/processes.js';
import { CHECKOUT, createProject } from '../support/project.js';
import { connect, get } from '../support/request.js';
import { createStyles, serveProject } from '../support/server.js';

const LOOP = '@while true {}';
const numbered = (count, source) =>
  Object.fromEntries(Array.from({ length: count }, (_, n) => [`s${n}.scss`, source(n)]));
const codeOf = (promise) =>
  promise.then(
    () => 'compiled',
    ({ code }) => code,
  );
async function sassProcess(parent) {
  await expect.poll(() => sassProcessesOf(parent)).toHaveLength(1);
  return sassProcessesOf(parent)[0];
}

describe.skipIf(process.platform === 'win32')('the Sass process', () => {
  test.for([true, false])(
    'is replaced when it is killed while idle (noticed: %s)',
    async (waits) => {
      const styles = createStyles(createProject(numbered(2, (n) => `a { order: ${n} }`)));
      await styles.compile('s0.scss');
      const id = await sassProcess();
      process.kill(id, 'SIGKILL');
      if (waits) await expect.poll(() => isRunning(id)).toBe(false);
      expect((await styles.compile('s1.scss')).css).toContain('order: 1');
    },
  );

  test('is replaced when it is killed in mid-compile, and given up on if it keeps dying', async () => {
    let kills = 1;
    const kill = () => {
      if (kills-- > 0) process.kill(sassProcessesOf()[0], 'SIGKILL');
      return sass.sassTrue;
    };
    const files = numbered(5, (n) => `a { order: ${n}; b: kill() }`);
    const styles = createStyles(createProject({ ...files, 'fine.scss': '' }), {
      sass: { functions: { 'kill()': kill } },
    });
    const names = Object.keys(files);
    expect(await Promise.all(names.slice(1).map((name) => codeOf(styles.compile(name))))).toEqual(
      Array(4).fill('compiled'),
    );
    kills = Infinity;
    await expect(styles.compile('s0.scss')).rejects.toThrow('keeps dying');
    await styles.compile('fine.scss');
  });

  test('is replaced when it is killed in mid-batch', async () => {
    const files = numbered(8, (n) => `@for $n from 1 to 100000 {} a { order: ${n} }`);
    const styles = createStyles(createProject({ ...files, 'first.scss': '' }));
    await styles.compile('first.scss');
    const [id, takeRuns] = [await sassProcess(), countSassRuns()];
    const sheets = Promise.all(Object.keys(files).map(styles.compile));
    await expect.poll(takeRuns, { interval: 1 }).toBe(1);
    process.kill(id, 'SIGKILL');
    expect((await sheets).map(({ css }) => /\d/.exec(css)[0]).join('')).toBe('01234567');
  });

  test('is ended when a sheet loops for ever; its mates are served before that', async () => {
    const files = numbered(8, (n) => `@use "t"; ${n === 3 ? LOOP : ''} a { order: ${n} }`);
    const styles = createStyles(createProject({ ...files, '_t.scss': '' }), { timeout: 4000 });
    const ended = [];
    const all = Object.keys(files).map(async (name) =>
      ended.push(await codeOf(styles.compile(name))),
    );
    const id = await sassProcess();
    await Promise.all(all);
    expect(ended).toEqual([...Array(7).fill('compiled'), 'timeout']);
    await expect.poll(() => isRunning(id)).toBe(false);
  });

  test('is left running by sheets that are known to be slow', async () => {
    const slow = '@for $n from 1 to 20000000 {}';
    const files = numbered(4, (n) => `@use "t"; ${n < 2 ? slow : ''} a { order: ${n} }`);
    const project = createProject({ ...files, '_t.scss': 'b { top: 0 }' });
    const styles = createStyles(project);
    const compileAll = async () =>
      (await Promise.all(Object.keys(files).map(styles.compile))).map(({ css }) =>
        css.match(/\d/g).join(''),
      );
    expect(await compileAll()).toEqual(['00', '01', '02', '03']);
    const id = await sassProcess();
    project.write('_t.scss', 'b { top: 9 }');
    expect(await compileAll()).toEqual(['90', '91', '92', '93']);
    expect(sassProcessesOf()).toEqual([id]);
  });

  test('is not filled by one endless mixin in many sheets, and a save ends the loops', async () => {
    const files = numbered(40, (n) => `@use "t"; a { order: ${n}; @include t.m }`);
    const project = createProject({
      ...files,
      '_t.scss': `@mixin m { ${LOOP} }`,
      'other.scss': 'a { top: 0 }',
    });
    const { styles } = await serveProject(project, { timeout: 600_000 });
    const takeRuns = countSassRuns();
    const trapped = Promise.all(Object.keys(files).map((name) => codeOf(styles.compile(name))));
    let runs = 0;
    await expect.poll(() => (runs += takeRuns())).toBeGreaterThanOrEqual(4);
    await styles.compile('other.scss');
    expect(runs + takeRuns()).toBeLessThan(10);

    const id = await sassProcess();
    project.write('_t.scss', '@mixin m { top: 0 }');
    expect(new Set(await trapped)).toEqual(new Set(['compiled']));
    await expect.poll(() => isRunning(id)).toBe(false);
  });

  test('is brought down by endless recursion in many sheets, and fails no other', async () => {
    const files = numbered(3, () => '@function f() { @return f() + 1 } a { b: f() }');
    const slow = '@debug "alone"; @for $n from 1 to 1000000 {}';
    const styles = createStyles(createProject({ ...files, 'slow.scss': slow }));
    const names = ['slow.scss', ...Object.keys(files)];
    const codes = await Promise.all(names.map((name) => codeOf(styles.compile(name))));
    expect(codes).toEqual(['compiled', ...Array(3).fill('sass')]);
  });

  test('is gone after close() in mid-compile, which rejects what was waiting', async () => {
    const styles = createStyles(createProject(numbered(40, () => LOOP)));
    const codes = Promise.all(
      Object.keys(numbered(40, String)).map((name) => codeOf(styles.compile(name))),
    );
    await sassProcess();
    await styles.close();
    expect(sassProcessesOf()).toEqual([]);
    expect(new Set(await codes)).toEqual(new Set(['closed']));
    expect(await codeOf(styles.compile('s0.scss'))).toBe('closed');
  });

  test.for(['compile', 'build', 'serve'])('is gone after Ctrl-C on %s', async (command) => {
    const project = createProject({ 'a.scss': LOOP });
    const started =
      command === 'serve'
        ? await startServer(project.root, [COMMAND, 'serve', '--port', '0'])
        : startNode(project.root, [COMMAND, command, 'a.scss']);
    if (started.port) get(started, '/a.scss').catch(() => {});
    const id = await sassProcess(started.child.pid);
    started.child.kill('SIGINT');
    expect((await started.ended).status).toBe(130);
    await expect.poll(() => isRunning(id)).toBe(false);
  });

  test("does not outlive a user's program that is killed in mid-loop, nor keep one alive", async () => {
    const project = createProject({ 'a.scss': `@warn "looping"; ${LOOP}`, 'b.scss': '' });
    const entry = pathToFileURL(join(CHECKOUT, 'dist/server/index.js'));
    const compiling = (name) =>
      startNode(project.root, [
        '--input-type=module',
        '--eval',
        `const { createStyleServer } = await import('${entry}');
         await createStyleServer({ sass: { logger: console } }).compile('${name}');`,
      ]);
    const { child, output } = compiling('a.scss');
    await expect.poll(() => output.stderr).toContain('looping');
    const id = await sassProcess(child.pid);
    child.kill('SIGKILL');
    await expect.poll(() => isRunning(id)).toBe(false);
    expect((await compiling('b.scss').ended).status).toBe(0);
  });
});

describe("a user's function", () => {
  const never = () => new Promise(() => {});
  const fail = () => {
    throw new Error('Not today.');
  };
  test.for([
    [
      'a PostCSS plugin',
      (action) => ({ postcss: { plugins: [{ postcssPlugin: 'p', Once: action }] } }),
    ],
    ['additionalData', (action) => ({ sass: { additionalData: action } })],
    ['a Sass function', (action) => ({ sass: { functions: { 'f()': action } } })],
  ])('%s may hang or throw', async ([, optionsOf]) => {
    const files = { 'a.scss': 'a { b: f() }' };
    const hung = await failureOf(files, { ...optionsOf(never), timeout: 300 });
    expect(hung).toMatchObject({ name: 'StyleError', code: 'timeout', file: 'a.scss' });
    expect((await failureOf(files, optionsOf(fail))).reason).toContain('Not today.');
  });

  test("Sass's logger may throw", async () => {
    const failure = await failureOf(
      { 'a.scss': '@warn "w";' },
      { sass: { logger: { warn: fail } } },
    );
    expect(failure.reason).toBe('Not today.');
  });

  test('cors may throw', async () => {
    const server = await serveProject(createProject(), { cors: { origin: fail } });
    await expect(connect(server, { origin: 'http://localhost:1' })).rejects.toThrow('403');
  });
});

test('a save is noticed behind more events than the system can queue', async () => {
  const project = createProject({ 'a.scss': 'a { order: 1 }', x: '', y: '' });
  const client = await connect(await serveProject(project));
  client.watch({ as: 'sheet', path: '/a.scss' });
  await expect.poll(client.sheets).toHaveLength(1);
  // Equal events in a row count as one.
  for (let n = 0; n < 20_000; n++) fs.utimesSync(project.path(n % 2 ? 'x' : 'y'), n, n);
  project.write('a.scss', 'a { order: 2 }');
  await expect.poll(() => client.sheets().at(-1).css).toContain('order: 2');
});
