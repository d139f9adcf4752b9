import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { SassProcess } from '../../src/server/compile/sass/process.ts';
import { countSassRuns, outcomeOf } from '../support/batches.js';
import { startNode } from '../support/command.js';
import { isRunning, sassProcessesOf } from '../support/processes.js';
import { CHECKOUT, createProject } from '../support/project.js';
import { createStyles, serveProject } from '../support/server.js';

const PADDING = Array.from({ length: 800 }, (_, n) => `$unused-${n}: ${n}px;\n`).join('');
const FILES = {
  '_t.scss': `$c: red !default;\n@function half($x) { @return $x/2 }\n.t { top: 0 }\n${PADDING}`,
  '_other.scss': '$d: green;',
  'a.scss': '@use "t"; a { color: t.$c }',
  'b.scss': '@use "t"; b { color: t.$c }',
};

/** The result waits until a run has been begun since its last call. */
function spyOnStandbys() {
  const standbys = vi.spyOn(SassProcess.prototype, 'compileIfRunning');
  onTestFinished(() => standbys.mockRestore());
  return async () => {
    await expect.poll(() => standbys.mock.calls).not.toEqual([]);
    standbys.mockClear();
  };
}

/** A watching server with a run in waiting. `compare` gives how many other runs a sheet took. */
async function standingBy(options) {
  const project = createProject(FILES);
  const waitForStandby = spyOnStandbys();
  const { styles } = await serveProject(project, options);
  await Promise.all(['a.scss', 'b.scss'].map((name) => styles.compile(name)));
  const takeRuns = countSassRuns();
  async function compare(name) {
    const outcome = await outcomeOf(styles, name);
    const runs = takeRuns();
    // Functions turn batches and standbys off.
    const alone = createStyles(project, { ...options, sass: { ...options?.sass, functions: {} } });
    expect(outcome).toEqual(await outcomeOf(alone, name));
    await alone.close();
    takeRuns();
    return { outcome, runs };
  }
  await waitForStandby();
  return { project, styles, compare, waitForStandby };
}

test('edits to sheets with the same modules each find their run begun', async () => {
  const { project, compare, waitForStandby } = await standingBy();
  for (const [order, name] of ['a.scss', 'b.scss', 'b.scss'].entries()) {
    project.write(name, `@use "t";\n\ni { order: ${order}; color: t.$c }`);
    const { outcome, runs } = await compare(name);
    expect(outcome.css).toContain(`order: ${order}`);
    expect(runs).toBe(0);
    await waitForStandby();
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
      const { project, compare } = await standingBy({ sass: { quietDeps } });
      project.write('a.scss', source);
      await compare('a.scss');
    });
  },
);

test('a run that has read a module is not used once the module has changed', async () => {
  const { project, compare } = await standingBy();
  project.replace('_t.scss', 'red', 'tan');
  expect((await compare('b.scss')).outcome.css).toContain('color: tan');
});

test('after a start from the disk cache, the first edit finds its run begun too', async () => {
  const project = createProject(FILES);
  const options = { cacheDir: project.path('cache') };
  const compileAll = ({ compile }) => Promise.all(['a.scss', 'b.scss'].map(compile));
  const before = createStyles(project, options);
  await compileAll(before);
  await before.close();

  const waitForStandby = spyOnStandbys();
  const takeRuns = countSassRuns();
  const { styles } = await serveProject(project, options);
  await compileAll(styles);
  expect(takeRuns()).toBe(0);
  await waitForStandby();
  takeRuns();
  for (const name of ['a.scss', 'b.scss']) {
    project.write(name, '@use "t"; a { top: 1px }');
    expect((await styles.compile(name)).css).toContain('top: 1px');
    expect(takeRuns()).toBe(0);
    await waitForStandby();
  }
});

test('an endless loop in the edit times out, and the next save mends it', async () => {
  const { project, styles, compare } = await standingBy({ timeout: 2000 });
  project.write('a.scss', '@use "t"; @while true {}');
  await expect(styles.compile('a.scss')).rejects.toMatchObject({ code: 'timeout' });
  project.write('a.scss', '@use "t"; a { top: 1px }');
  expect((await compare('a.scss')).outcome.css).toContain('top: 1px');
});

describe.skipIf(process.platform === 'win32')('the Sass process with a run in waiting', () => {
  test('is replaced when it is killed', async () => {
    const { project, compare } = await standingBy();
    process.kill(sassProcessesOf()[0], 'SIGKILL');
    project.write('a.scss', '@use "t"; a { top: 1px }');
    expect((await compare('a.scss')).outcome.css).toContain('top: 1px');
  });

  test('is gone after close()', async () => {
    const { styles } = await standingBy();
    await styles.close();
    expect(sassProcessesOf()).toEqual([]);
  });

  test('does not outlive a program that is killed', async () => {
    const url = (file) => pathToFileURL(join(CHECKOUT, 'dist/server', file));
    const { child, output } = startNode(createProject(FILES).root, [
      '--input-type=module',
      '--eval',
      `import { createServer } from 'node:http';
       import { createStyleServer } from '${url('index.js')}';
       import { SassProcess } from '${url('compile/sass/process.js')}';
       const { compileIfRunning } = SassProcess.prototype;
       SassProcess.prototype.compileIfRunning = function (...args) {
         console.log('standing by');
         return compileIfRunning.apply(this, args);
       };
       const styles = createStyleServer({ cacheDir: false });
       styles.attach(createServer().listen(0, '127.0.0.1'));
       await Promise.all([styles.compile('a.scss'), styles.compile('b.scss')]);`,
    ]);
    await expect.poll(() => output.stdout).toContain('standing by');
    const [id] = sassProcessesOf(child.pid);
    expect(isRunning(id)).toBe(true);
    child.kill('SIGKILL');
    await expect.poll(() => isRunning(id)).toBe(false);
  });
});
