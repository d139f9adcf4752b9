import nodePath, { type PlatformPath } from 'node:path';

export type Language = 'css' | 'scss' | 'sass';

export function languageOf(file: string): Language | undefined {
  return /\.(css|scss|sass)$/i.exec(file)?.[1]?.toLowerCase() as Language | undefined;
}

export function toSlashes(file: string, path: PlatformPath = nodePath): string {
  return file.replaceAll(path.sep, '/');
}

/**
 * A glob that may have been made with `path.join`. On Windows a backslash parts folders, unless the
 * glob parts them with slashes and the backslash escapes a bracket.
 */
export function toGlob(pattern: string, path: PlatformPath = nodePath): string {
  if (path.sep === '/') return pattern;
  return pattern.replace(pattern.includes('/') ? /\\(?![()[\]{}])/g : /\\/g, '/');
}

/** With forward slashes on every system, for ids, URLs and stored formats. */
export function relativePath(from: string, to: string, path: PlatformPath = nodePath): string {
  return toSlashes(path.relative(from, to), path);
}

/** True for the folder itself too. `/app-secret` is not inside `/app`. */
export function isInside(folder: string, file: string, path: PlatformPath = nodePath): boolean {
  const relative = path.relative(folder, file);
  return relative !== '..' && !relative.startsWith(`..${path.sep}`) && !path.isAbsolute(relative);
}

/** The path from `folder` to `file` with forward slashes; nothing if it leaves the folder. */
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

/** The folder, then each of its parents. */
export function* ancestors(folder: string, path: PlatformPath = nodePath): Generator<string> {
  for (let current = folder; ; current = path.dirname(current)) {
    yield current;
    if (path.dirname(current) === current) return;
  }
}

/** Short where the file lies below the working directory; terminals can open either form. */
export function displayPath(file: string): string {
  const cwd = process.cwd();
  return nodePath.isAbsolute(file) && isInside(cwd, file)
    ? nodePath.relative(cwd, file) || '.'
    : file;
}

export function encodePath(path: string): string {
  // Parentheses and quotes would end an unquoted url().
  const escapeDelimiter = (character: string): string => `%${character.charCodeAt(0).toString(16)}`;
  return encodeURI(path)
    .replace(/[#?]/g, encodeURIComponent)
    .replace(/[()'*]/g, escapeDelimiter);
}

/** Text that is not valid percent-encoding, such as `100%.png`, stands for itself. */
export function decodePath(path: string): string {
  try {
    return decodeURIComponent(path);
  } catch {
    return path;
  }
}
