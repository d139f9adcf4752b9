import { globSync } from 'tinyglobby';
import { isObject } from './package-json.ts';

/** Returns an `exports` field keyed by subpath, with Node's shorthands for "." spelled out. */
export function bySubpath(exports: unknown): Record<string, unknown> {
  if (exports === undefined || exports === null) return {};
  const spelledOut = isObject(exports) && Object.keys(exports).every((key) => key.startsWith('.'));
  return spelledOut ? exports : { '.': exports };
}

/**
 * Returns the text that `*` matches if `path` fits `pattern`. As in Node, that text may contain
 * slashes, and is the same for every `*` in the pattern.
 */
export function matchWildcard(pattern: string, path: string): string | undefined {
  const [first = '', ...rest] = pattern.split('*').map(escapeRegExp);
  return new RegExp(`^${first}(.+)${rest.join('\\1')}$`).exec(path)?.[1];
}

/**
 * Finds the package's files that fit the wildcard `target`, and returns what `*` matches in each.
 */
export function expandWildcard(packageDir: string, target: string): string[] {
  const folder = target.slice(0, target.lastIndexOf('/', target.indexOf('*')) + 1);
  const cwd = `${packageDir}/${folder}`;
  return globSync('**', { cwd, dot: true, ignore: '**/node_modules/**' })
    .flatMap((file) => matchWildcard(target, folder + file) ?? [])
    .sort();
}

const escapeRegExp = (text: string): string => text.replace(/[$()+.?[\\\]^{|}]/g, '\\$&');
