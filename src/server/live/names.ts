import { shortHash } from '../compile/support/hash.ts';

/** The same for the same names, in whatever order the rules stand. */
export function hashOfNames(classes: Record<string, string>): string {
  const entries = Object.entries(classes).sort(([a], [b]) => (a < b ? -1 : 1));
  return shortHash(JSON.stringify(entries));
}
