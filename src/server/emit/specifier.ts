import { posix } from 'node:path';

/** Returns the relative specifier by which `from` imports `to`. Both paths start at one folder. */
export function specifierBetween(from: string, to: string): string {
  const path = posix.relative(posix.dirname(`/${from}`), `/${to}`);
  return /^\.\.(?:\/|$)/.test(path) ? path : `./${path}`;
}
