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

/**
 * Returns a test for the `deny` option. A pattern with no slash matches a file's name in any
 * folder, and a relative one matches below any folder.
 */
export function denyMatcher(
  patterns: string[],
  path: PlatformPath = nodePath,
): (file: string) => boolean {
  const globs = patterns
    .map((pattern) => toGlob(pattern, path))
    .map((glob) => (path.isAbsolute(glob) || glob.startsWith('**/') ? glob : `**/${glob}`))
    // Both readings of parentheses are tried: a glob group, and text as in `Program Files (x86)`.
    .flatMap((glob) => [glob, glob.replace(/(?<![\\!?*+@])\(([^()|]*)\)/g, '\\($1\\)')]);
  // The `s` flag is needed because a folder's name may contain a line end.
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

/** Decides which files a request may read, from the `allow` and `deny` options. */
export class Access {
  readonly #folders: string[] | true;
  readonly #isDenied: (file: string) => boolean;
  readonly #vouchedFor = new Set<string>();

  constructor(allow: string[] | true, isDenied: (file: string) => boolean) {
    this.#folders = allow === true || allow.map(realPath);
    this.#isDenied = isDenied;
  }

  /**
   * Permits a file outside the allowed folders, because an allowed sheet or the server's own code
   * refers to it. `deny` still applies.
   */
  vouchFor(file: string): void {
    this.#vouchedFor.add(file);
  }

  /** Returns true if a file may be served. The real path decides, so a link cannot lead outside. */
  permits(named: string, real = realPath(named)): boolean {
    if (this.#isDenied(named) || this.#isDenied(real) || this.#hasShortName(real)) return false;
    return (
      this.#folders === true ||
      this.#vouchedFor.has(real) ||
      this.#folders.some((folder) => isInside(folder, real))
    );
  }

  /**
   * Detects a Windows short name, such as `GIT~1` for `.git`, which no `deny` pattern would match.
   * A real path has the long names, except on drives where the native `realpath` fails.
   */
  #hasShortName(real: string): boolean {
    if (!SHORT_NAME.test(real)) return false;
    const allowed = this.#folders === true ? [] : this.#folders;
    return [...ancestors(real)].some(
      (each) => isShortName(each) && !allowed.some((folder) => isInside(each, folder)),
    );
  }
}

/**
 * Tells a short name from a real name such as `v~1`: only the real one is in its folder's listing.
 */
function isShortName(file: string): boolean {
  const name = nodePath.basename(file).toLowerCase();
  if (!SHORT_NAME.test(name) || !fs.existsSync(file)) return false;
  try {
    return !fs.readdirSync(nodePath.dirname(file)).some((each) => each.toLowerCase() === name);
  } catch {
    return true;
  }
}
