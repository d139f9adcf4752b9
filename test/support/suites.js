import { join } from 'node:path';
import { describe, test } from 'vitest';

const { STYLEROOTS_SUITES } = process.env;

/** Other people's test files are read from outside the repository, where there are any. */
export function describeSuite(title, define) {
  if (STYLEROOTS_SUITES) return describe(title, define);
  console.warn(`Skipped, since STYLEROOTS_SUITES is not set: ${title}.`);
  test.skip(title, () => {});
}

export const suitePath = (...parts) => join(STYLEROOTS_SUITES, ...parts);
