import { expect, onTestFinished, vi } from 'vitest';
import { SassProcess } from '../../src/server/compile/sass/process.ts';
import { createStyles } from './server.js';

/** Counts the runs that are handed to Sass, since the last call of the result. */
export function countSassRuns() {
  const spy = vi.spyOn(SassProcess.prototype, 'compile');
  onTestFinished(() => spy.mockRestore());
  return () => {
    const count = spy.mock.calls.length;
    spy.mockClear();
    return count;
  };
}

/** All that a user can see of a sheet, or of its error. */
export function outcomeOf(styles, name) {
  return styles.compile(name).then(
    (sheet) => ({ ...sheet, files: sheet.files.toSorted() }),
    ({ code, message, frame }) => ({ code, message, frame }),
  );
}

/**
 * Gives a function that compiles sheets one by one, and all at once in both kinds of batch,
 * and expects the same of all. It returns the outcomes, and how many Sass runs the first way took.
 */
export function batchComparer(project, options) {
  const withSass = (sass) =>
    createStyles(project, { ...options, sass: { ...sass, ...options?.sass } });
  const together = withSass({});
  // Functions turn batches off. Text that is not the disk's keeps Sass from reading it directly.
  const apart = withSass({ functions: {} });
  const tracked = withSass({ additionalData: (source) => source.replace(/[;}]\s*$/, '$& ') });
  const takeRuns = countSassRuns();
  return async (names) => {
    const alone = [];
    for (const name of names) alone.push(await outcomeOf(apart, name));
    expect(await Promise.all(names.map((name) => outcomeOf(tracked, name)))).toEqual(alone);
    takeRuns();
    const outcomes = await Promise.all(names.map((name) => outcomeOf(together, name)));
    expect(outcomes).toEqual(alone);
    return { outcomes, runs: takeRuns() };
  };
}
