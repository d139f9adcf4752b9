import { posix } from 'node:path';

/** How the file `from` names the file `to`. Both are relative to one folder. */
export function specifierBetween(from: string, to: string): string {
  const path = posix.relative(posix.dirname(`/${from}`), `/${to}`);
  return /^\.\.(?:\/|$)/.test(path) ? path : `./${path}`;
}
