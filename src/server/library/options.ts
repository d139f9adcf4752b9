import { optionHint } from '../compile/errors/suggest.ts';
import { isObject } from './package-json.ts';

/** Options for matching the patterns of entries and Sass partials. */
export interface GlobOptions {
  /** The folder that patterns and `relative` start from. Default: the project's root. */
  cwd?: string | URL;
  /** Patterns to leave out. */
  ignore?: string | readonly string[];
  /** As in `fs.glob`: patterns to leave out, or a test of each file's and folder's path. */
  exclude?: readonly string[] | ((path: string) => boolean);
  /** Whether `*` matches names that start with a dot. */
  dot?: boolean;
  /** How many folders deep to search. */
  deep?: number;
  caseSensitiveMatch?: boolean;
  followSymbolicLinks?: boolean;
}

export interface LibraryOptions {
  /** The folder that the output mirrors: `src/a/b.ts` becomes the entry `a/b`. Default: `src/`. */
  relative?: string;
  glob?: GlobOptions;
  /** Renames an entry. Both paths have the source's extension: `button.ts`, `src/button.ts`. */
  transformOutputPath?: (outputPath: string, inputPath: string) => string;
  /** Patterns of Sass partials to ship as source. */
  sass?: string | readonly string[];
  /** Keeps `exports` and `sideEffects` in package.json in step with the output. */
  exports?: boolean;
  /** The folder that a declarations tool wrote to, if that is not the output folder. */
  declarations?: string;
}

const isString = (value: unknown): boolean => typeof value === 'string';

const EXPECTED: Record<keyof LibraryOptions, [string, (value: unknown) => boolean]> = {
  relative: ['a folder', isString],
  glob: ['an object', isObject],
  transformOutputPath: ['a function', (value) => typeof value === 'function'],
  sass: ['a pattern or a list of patterns', (value) => [value].flat().every(isString)],
  exports: ['true or false', (value) => typeof value === 'boolean'],
  declarations: ['a folder', isString],
};

export const libraryError = (reason: string): Error => new Error(`library(): ${reason}`);

export function validateLibraryOptions(options: LibraryOptions): void {
  for (const [name, value] of Object.entries(options)) {
    if (!Object.hasOwn(EXPECTED, name)) {
      const hint = optionHint(name, Object.keys(EXPECTED));
      throw libraryError(`there is no option "${name}".${hint}`);
    }
    const [description, accepts] = EXPECTED[name as keyof LibraryOptions];
    if (value !== undefined && !accepts(value)) {
      throw libraryError(`"${name}" must be ${description}.`);
    }
  }
  if (options.declarations !== undefined && !options.exports) {
    throw libraryError('"declarations" has no effect without "exports: true".');
  }
}
