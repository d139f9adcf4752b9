import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { SassProcess } from '../../../src/server/compile/sass/engines/process.ts';
import { outcomeOf } from '../../support/batches.js';
import { startNode } from '../../support/command.js';
import { isRunning, sassProcessesOf } from '../../support/processes.js';
import { CHECKOUT, createProject } from '../../support/project.js';
import { createStyles, serveProject } from '../../support/server.js';

const FILES = {
  '_t.scss': `$c: red !default;\n@function half($x) { @return $x/2 }\n.t { top: 0 }`,
  '_other.scss': '$d: green;',
  'a.scss': '@use "t"; a { color: t.$c }',
  'b.scss': '@use "t"; b { color: t.$c }',
};

/** `takeRuns` counts the runs that were begun since it or `waitForRun` was last called. */
function spyOnRuns() {
  const spy = vi.spyOn(SassProcess.prototype, 'compile');
  onTestFinished(() => spy.mockRestore());
  const takeRuns = () => {
    const count = spy.mock.calls.length;
    spy.mockClear();
    return count;
  };
  return { takeRuns, waitForRun: () => expect.poll(takeRuns).toBeGreaterThan(0) };
}

/** A watching server with a run in waiting. */
async function withRunWaiting(options) {
  const project = createProject(FILES);
  const { styles } = await serveProject(project, options);
  await Promise.all(['a.scss', 'b.scss'].map((name) => styles.compile(name)));
  const { takeRuns, waitForRun } = spyOnRuns();
  async function compare(name) {
    const outcome = await outcomeOf(styles, name);
    const alone = createStyles(project, { ...options, batches: false });
    expect(outcome).toEqual(await outcomeOf(alone, name));
    await alone.close();
    return outcome;
  }
  await waitForRun();
  return { project, styles, compare, takeRuns, waitForRun };
}

test('edits to sheets with the same modules each find their run begun', async () => {
  const { project, styles, takeRuns, waitForRun } = await withRunWaiting();
  for (const [order, name] of ['a.scss', 'b.scss', 'b.scss'].entries()) {
    project.write(name, `@use "t";\n\ni { order: ${order}; color: t.$c }`);
    expect((await styles.compile(name)).css).toContain(`order: ${order}`);
    expect(takeRuns()).toBe(0);
    await waitForRun();
  }
});

describe.for([false, true])(
  'with quietDeps: %s, an edit gives what it would alone',
  (quietDeps) => {
    test.for([
      ['a warning', '@use "t"; @warn "careful"; a { top: 0 }'],
      ['a deprecation', '@use "t"; $x: 4px; a { top: $x/2 }'],
      ['a deprecation in the module', '@use "t"; a { top: t.half(4px) }'],
      ['an error', '@use "t";\na { top: t.$missing }'],
      ['a configured module', '@use "t" with ($c: blue); a { color: t.$c }'],
      ['an assignment', '@use "t"; t.$c: blue; a { color: t.$c }'],
      ['an @extend', '@use "t"; a { @extend .t }'],
      ['a comment before @use', '/* head */ @use "t"; a { top: 0 }'],
      ['one more module', '@use "t"; @use "other"; a { color: other.$d }'],
      ['no module', 'a { top: 0 }'],
      ['much CSS', '@use "t"; @for $n from 1 to 400 { .é-#{$n} { b: "#{"→" + $n}" t.$c } }'],
    ])('%s', async ([, source]) => {
      const { project, compare } = await withRunWaiting({ sass: { quietDeps } });
      project.write('a.scss', source);
      await compare('a.scss');
    });
  },
);

test('a run that has read a module is not used once the module has changed', async () => {
  const { project, compare } = await withRunWaiting();
  project.replace('_t.scss', 'red', 'tan');
  expect((await compare('b.scss')).css).toContain('color: tan');
});

test('after a start from the disk cache, the first edit finds its run begun too', async () => {
  const project = createProject(FILES);
  const options = { cacheDir: project.path('cache') };
  const compileAll = ({ compile }) => Promise.all(['a.scss', 'b.scss'].map(compile));
  const before = createStyles(project, options);
  await compileAll(before);
  await before.close();

  const { takeRuns, waitForRun } = spyOnRuns();
  const { styles } = await serveProject(project, options);
  await compileAll(styles);
  expect(takeRuns()).toBe(0);
  await waitForRun();
  takeRuns();
  for (const name of ['a.scss', 'b.scss']) {
    project.write(name, '@use "t"; a { top: 1px }');
    expect((await styles.compile(name)).css).toContain('top: 1px');
    expect(takeRuns()).toBe(0);
    await waitForRun();
  }
});

test('an endless loop in the edit times out, and the next save mends it', async () => {
  const { project, styles, compare } = await withRunWaiting({ timeout: 2000 });
  project.write('a.scss', '@use "t"; @while true {}');
  await expect(styles.compile('a.scss')).rejects.toMatchObject({ code: 'timeout' });
  project.write('a.scss', '@use "t"; a { top: 1px }');
  expect((await compare('a.scss')).css).toContain('top: 1px');
});

describe.skipIf(process.platform === 'win32')('the Sass process with a run in waiting', () => {
  test('is replaced when it is killed', async () => {
    const { project, compare } = await withRunWaiting();
    process.kill(sassProcessesOf()[0], 'SIGKILL');
    project.write('a.scss', '@use "t"; a { top: 1px }');
    expect((await compare('a.scss')).css).toContain('top: 1px');
  });

  test('is gone after close()', async () => {
    const { styles } = await withRunWaiting();
    await styles.close();
    expect(sassProcessesOf()).toEqual([]);
  });

  test('does not outlive a program that is killed', async () => {
    const temporary = createProject();
    const script = `import { createServer } from 'node:http';
       import { createStyleServer } from '${pathToFileURL(join(CHECKOUT, 'dist/server/index.js'))}';
       const styles = createStyleServer({ cacheDir: false });
       styles.attach(createServer().listen(0, '127.0.0.1'));
       await Promise.all([styles.compile('a.scss'), styles.compile('b.scss')]);
       console.log('compiled');`;
    const { child, output } = startNode(
      createProject(FILES).root,
      ['--input-type=module', '--eval', script],
      { TMPDIR: temporary.root },
    );
    await expect.poll(() => output.stdout).toContain('compiled');
    await expect.poll(() => temporary.list('.')).toContainEqual(expect.stringMatching(/\.scss$/));
    const [id] = sassProcessesOf(child.pid);
    expect(isRunning(id)).toBe(true);
    child.kill('SIGKILL');
    await expect.poll(() => isRunning(id)).toBe(false);
  });
});
