import { expect, onTestFinished, vi } from 'vitest';
import { SassRunner } from '../../src/server/compile/sass/runner.ts';
import { createStyles } from './server.js';

/** Counts the runs that are handed to Sass, since the last call of the result. */
export function countSassRuns() {
  const spy = vi.spyOn(SassRunner.prototype, 'run');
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
 * Gives a function that compiles sheets one by one, and all at once, and expects the same of both.
 * It returns the outcomes, and how many Sass runs the second way took.
 */
export function batchComparer(project, options) {
  const withSass = (sass) =>
    createStyles(project, { ...options, sass: { ...sass, ...options?.sass } });
  const together = withSass({});
  // Functions turn batches off.
  const apart = withSass({ functions: {} });
  const takeRuns = countSassRuns();
  return async (names) => {
    const alone = [];
    for (const name of names) alone.push(await outcomeOf(apart, name));
    takeRuns();
    const outcomes = await Promise.all(names.map((name) => outcomeOf(together, name)));
    expect(outcomes).toEqual(alone);
    return { outcomes, runs: takeRuns() };
  };
}
