import { isAbsolute, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import picomatch from 'picomatch';
import { globSync, isDynamicPattern } from 'tinyglobby';
import { pathInside, toSlashes } from '../../compile/support/paths.ts';
import { isFile } from '../../compile/resolve/workspace.ts';
import { libraryError, type LibraryOptions } from '../options.ts';

/** A library's source tree: finds files in it, and says where each is mirrored in the output. */
export class Sources {
  /** The folder that patterns start from. */
  readonly cwd: string;
  /** The folder that the output mirrors. */
  readonly base: string;
  readonly #glob: NonNullable<LibraryOptions['glob']>;

  constructor(root: string, { relative = 'src/', glob = {} }: LibraryOptions) {
    this.cwd = resolve(root, glob.cwd instanceof URL ? fileURLToPath(glob.cwd) : (glob.cwd ?? ''));
    this.base = resolve(this.cwd, relative);
    this.#glob = glob;
  }

  /**
   * Returns the absolute paths of the files that match `patterns` and pass `fits`, sorted within
   * each pattern. Throws if a pattern finds no such file.
   */
  find(patterns: readonly string[], fits: (file: string) => boolean): string[] {
    const local = patterns.map((pattern) => this.#toRelative(pattern));
    const wanted = local.filter((pattern) => !pattern.startsWith('!'));
    const negated = local.filter((pattern) => pattern.startsWith('!'));
    if (negated.length > 0 && wanted.length === 0) {
      throw libraryError(`every pattern is negated: ${negated.join(', ')}`);
    }
    const isExcluded = this.#exclusionTest(
      negated.map((pattern) => this.#toRelative(pattern.slice(1))),
    );

    const files = wanted.flatMap((pattern) => {
      const matches = this.#search(pattern);
      const kept = matches.filter((file) => fits(file) && !isExcluded(file));
      if (kept.length > 0) return kept;
      throw libraryError(
        matches.length > 0
          ? `every file that "${pattern}" matches is left out, such as ${this.name(matches[0]!)}.`
          : `"${pattern}" matches no file in ${this.cwd}.`,
      );
    });
    return [...new Set(files)];
  }

  /** Returns a file's path as the author would write it: relative to `cwd`, if it lies inside. */
  name(file: string): string {
    return pathInside(this.cwd, file) ?? toSlashes(file);
  }

  /**
   * Returns a file's path in the output: relative to `base` if it lies inside, or else its `name`.
   */
  mirror(file: string): string {
    return pathInside(this.base, file) ?? this.name(file);
  }

  /** Makes a pattern relative to `cwd`, whose own path may contain glob characters. */
  #toRelative(pattern: string): string {
    const prefix = `${toSlashes(this.cwd)}/`;
    const path = toSlashes(pattern);
    return path.startsWith(prefix) ? path.slice(prefix.length) : path.replace(/^\.\//, '');
  }

  #search(pattern: string): string[] {
    const literal = resolve(this.cwd, pattern);
    if (isFile(literal)) return [literal];
    if (!isDynamicPattern(pattern)) return [];
    const { exclude: _, ...options } = this.#glob;
    const ignore = pattern.includes('node_modules') ? [] : ['**/node_modules/**'];
    return globSync(pattern, { ...options, ignore, cwd: this.cwd, expandDirectories: false })
      .sort()
      .map((file) => resolve(this.cwd, file));
  }

  /**
   * Returns a test that is true if a file, or any folder above it, is excluded by a negated pattern
   * or by the options `ignore` and `exclude`.
   */
  #exclusionTest(negated: string[]): (file: string) => boolean {
    const { ignore = [], exclude = [], caseSensitiveMatch = true } = this.#glob;
    const listed = [ignore, typeof exclude === 'function' ? [] : exclude].flat();
    const patterns = [...negated, ...listed.map((pattern) => this.#toRelative(pattern))];
    const matches = picomatch(
      patterns.map((pattern) => pattern.replace(/\/$/, '')),
      { dot: true, nocase: !caseSensitiveMatch },
    );
    return (file) => {
      const segments = this.name(file).split('/');
      return segments
        .map((_, index) => segments.slice(0, index + 1).join('/'))
        .some(
          (path) => path && (matches(path) || (typeof exclude === 'function' && exclude(path))),
        );
    };
  }
}

/** Whether an output path would land outside the output folder. */
export const leavesOutput = (path: string): boolean =>
  isAbsolute(path) || /^\.\.(?:\/|$)/.test(path);
