import nodePath, { type PlatformPath } from 'node:path';

export type Language = 'css' | 'scss' | 'sass';

export function languageOf(file: string): Language | undefined {
  return /\.(css|scss|sass)$/i.exec(file)?.[1]?.toLowerCase() as Language | undefined;
}

export function toSlashes(file: string, path: PlatformPath = nodePath): string {
  return file.replaceAll(path.sep, '/');
}

/**
 * Converts a glob that may have been made with `path.join` to forward slashes. On Windows a
 * backslash is a separator, unless the glob has slashes too and the backslash escapes a bracket.
 */
export function toGlob(pattern: string, path: PlatformPath = nodePath): string {
  if (path.sep === '/') return pattern;
  return pattern.replace(pattern.includes('/') ? /\\(?![()[\]{}])/g : /\\/g, '/');
}

/** Returns a relative path with forward slashes on every system, for ids, URLs and stored data. */
export function relativePath(from: string, to: string, path: PlatformPath = nodePath): string {
  return toSlashes(path.relative(from, to), path);
}

/** Returns true if `file` is `folder` or lies below it. `/app-secret` is not inside `/app`. */
export function isInside(folder: string, file: string, path: PlatformPath = nodePath): boolean {
  const relative = path.relative(folder, file);
  return relative !== '..' && !relative.startsWith(`..${path.sep}`) && !path.isAbsolute(relative);
}

/** Returns the path from `folder` to `file` with forward slashes, or nothing if it is outside. */
export function pathInside(
  folder: string,
  file: string,
  path: PlatformPath = nodePath,
): string | undefined {
  return isInside(folder, file, path) ? relativePath(folder, file, path) : undefined;
}

export function isRelative(specifier: string): boolean {
  return /^\.\.?(?:\/|$)/.test(specifier);
}

export function isDependency(file: string): boolean {
  return /[\\/]node_modules[\\/]/.test(file);
}

/** Yields the folder, then each of its parents. */
export function* ancestors(folder: string, path: PlatformPath = nodePath): Generator<string> {
  for (let current = folder; ; current = path.dirname(current)) {
    yield current;
    if (path.dirname(current) === current) return;
  }
}

/** Returns a path for messages: relative if it is below the working directory, else unchanged. */
export function displayPath(file: string): string {
  const cwd = process.cwd();
  return nodePath.isAbsolute(file) && isInside(cwd, file)
    ? nodePath.relative(cwd, file) || '.'
    : file;
}

export function encodePath(path: string): string {
  // Parentheses and quotes are escaped too, since they would end an unquoted url().
  const escapeDelimiter = (character: string): string => `%${character.charCodeAt(0).toString(16)}`;
  return encodeURI(path)
    .replace(/[#?]/g, encodeURIComponent)
    .replace(/[()'*]/g, escapeDelimiter);
}

/** Decodes percent-encoding. Text that is not valid, such as `100%.png`, is returned as it is. */
export function decodePath(path: string): string {
  try {
    return decodeURIComponent(path);
  } catch {
    return path;
  }
}
