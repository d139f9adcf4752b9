import fs from 'node:fs';
import nodePath, { type PlatformPath } from 'node:path';
import picomatch from 'picomatch';
import { resolveLinks } from '../compile/read/file-cache.ts';
import { ancestors, isInside, toGlob, toSlashes } from '../compile/support/paths.ts';

export const DEFAULT_DENY = [
  '.env*',
  '*.{crt,pem,key,p12,pfx,cer,der}',
  '.npmrc',
  '.yarnrc.yml',
  '**/.git/**',
];

const SHORT_NAME = /~\d/;

/** A pattern with no slash matches a file's name in any folder; a relative one, below any folder. */
export function denyMatcher(
  patterns: string[],
  path: PlatformPath = nodePath,
): (file: string) => boolean {
  const globs = patterns
    .map((pattern) => toGlob(pattern, path))
    .map((glob) => (path.isAbsolute(glob) || glob.startsWith('**/') ? glob : `**/${glob}`))
    // Parentheses may be a group, or part of a folder's name, as in `Program Files (x86)`.
    .flatMap((glob) => [glob, glob.replace(/(?<![\\!?*+@])\(([^()|]*)\)/g, '\\($1\\)')]);
  // `s`, since a folder's name may hold a line end.
  const matches = picomatch([...new Set(globs)], { dot: true, flags: 'is' });
  return (file) => matches(toSlashes(file, path));
}

export function realPath(file: string): string {
  try {
    return resolveLinks(file);
  } catch {
    return nodePath.resolve(file);
  }
}

/** Which files a request may name. */
export class Access {
  readonly #folders: string[] | true;
  readonly #isDenied: (file: string) => boolean;
  readonly #vouchedFor = new Set<string>();

  constructor(allow: string[] | true, isDenied: (file: string) => boolean) {
    this.#folders = allow === true || allow.map(realPath);
    this.#isDenied = isDenied;
  }

  /** For what an allowed sheet or the server's own code refers to, which may lie anywhere. */
  vouchFor(file: string): void {
    this.#vouchedFor.add(file);
  }

  /** Judged by the real path, so that a link cannot lead outside. */
  permits(named: string, real = realPath(named)): boolean {
    if (this.#isDenied(named) || this.#isDenied(real) || this.#hasShortName(real)) return false;
    return (
      this.#folders === true ||
      this.#vouchedFor.has(real) ||
      this.#folders.some((folder) => isInside(folder, real))
    );
  }

  /**
   * Windows also knows `.git` as `GIT~1`, which no pattern on `deny` matches. A real path has the long
   * names, except on the drives where the native `realpath` fails.
   */
  #hasShortName(real: string): boolean {
    if (!SHORT_NAME.test(real)) return false;
    const allowed = this.#folders === true ? [] : this.#folders;
    return [...ancestors(real)].some(
      (each) => isShortName(each) && !allowed.some((folder) => isInside(each, folder)),
    );
  }
}

/** A folder may well be called `v~1`. Unlike a short name, that is in its parent's listing. */
function isShortName(file: string): boolean {
  const name = nodePath.basename(file).toLowerCase();
  if (!SHORT_NAME.test(name) || !fs.existsSync(file)) return false;
  try {
    return !fs.readdirSync(nodePath.dirname(file)).some((each) => each.toLowerCase() === name);
  } catch {
    return true;
  }
}
