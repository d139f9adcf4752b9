import { decode } from '@jridgewell/sourcemap-codec';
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

/** A sheet's map, without the places of comments: Sass gives none to one that continues a line. */
function placesIn({ css, map }) {
  const lines = css.split('\n');
  const isCode = (line, column) => !/^\s*\/\*/.test(lines[line]?.slice(column) ?? '');
  return decode(map.mappings).flatMap((segments, line) =>
    segments
      .filter(([column]) => isCode(line, column))
      .map(([column, source, ...place]) => `${line}:${column} ${map.sources[source]} ${place}`),
  );
}

/** All that a user can see of a sheet, or of its error. */
export function outcomeOf(styles, name) {
  return styles.compile(name).then(
    (sheet) => ({ ...sheet, files: sheet.files.toSorted(), map: placesIn(sheet) }),
    ({ code, message, frame }) => ({ code, message, frame }),
  );
}

/**
 * Gives a function that compiles sheets one by one, and all at once, and expects the same of both.
 * It returns the outcomes, and how many Sass runs the second way took.
 */
export function batchComparer(project, options) {
  const together = createStyles(project, options);
  const apart = createStyles(project, { ...options, batches: false });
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
