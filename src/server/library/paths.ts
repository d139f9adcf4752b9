import { statSync } from 'node:fs';
import { dirname, isAbsolute, join, relative, sep } from 'node:path';

export const slash = (path: string): string => path.replaceAll(sep, '/');

export const isRelative = (specifier: string): boolean => /^\.\.?(?:\/|$)/.test(specifier);

/** Whether a specifier names a stylesheet, in any language that bundlers commonly load, or the plugin's module for one. */
export const isStylesheet = (specifier: string): boolean =>
  /\.(?:p?css|s[ac]ss|less|styl)(?:\?|$|\.styles\.js$)/.test(specifier);

export function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** The path from `folder` to `file` with forward slashes, or undefined if it leaves the folder. */
export function pathInside(folder: string, file: string): string | undefined {
  const path = slash(relative(folder, file));
  return path === '..' || path.startsWith('../') || isAbsolute(path) ? undefined : path;
}

/** The file `name` in `folder` or the nearest folder above it. */
export function findUp(folder: string, name: string): string | undefined {
  const file = join(folder, name);
  if (isFile(file)) return file;
  return dirname(folder) === folder ? undefined : findUp(dirname(folder), name);
}
