import { extname, posix, resolve } from 'node:path';
import { isDynamicPattern } from 'tinyglobby';
import { toSlashes } from '../../compile/support/paths.ts';
import { isFile } from '../../compile/resolve/workspace.ts';
import { libraryError, type LibraryOptions } from '../options.ts';
import { isObject } from '../package-json.ts';
import { leavesOutput, type Sources } from './sources.ts';

/** Maps output paths, without extensions, to source files. This is a bundler's named `input`. */
export type Entries = Record<string, string>;

const DECLARATION = /\.d\.(?:[cm]?ts|\w+\.ts)$/;

/** Turns patterns into named entries. Entries that have a name keep it. */
export function expandEntries(input: unknown, sources: Sources, options: LibraryOptions): Entries {
  const items: unknown[] = [input ?? []].flat();
  const patterns = items.filter((item) => typeof item === 'string');
  const found = sources
    .find(patterns, (file) => !DECLARATION.test(file))
    .map((file) => [entryName(file, sources, options), file] as const);
  const named = items
    .filter(isObject)
    .flatMap((item) => Object.entries(item))
    .map(([name, id]) => [name, namedSource(name, id, sources)] as const);

  const entries = new Map<string, string>();
  for (const [name, file] of [...found, ...named]) {
    const other = entries.get(name) ?? file;
    if (other !== file) {
      throw libraryError(
        `${sources.name(other)} and ${sources.name(file)} both have the output path "${name}". ` +
          'Leave one out with a "!" pattern, or rename it with transformOutputPath.',
      );
    }
    entries.set(name, file);
  }
  if (entries.size === 0) {
    throw libraryError("there are no entries. Set build.lib.entry or input, e.g. ['src/**/*.ts'].");
  }
  return Object.fromEntries(entries);
}

function entryName(file: string, sources: Sources, options: LibraryOptions): string {
  const { transformOutputPath = (path) => path } = options;
  const inputPath = sources.name(file);
  const outputPath: unknown = transformOutputPath(sources.mirror(file), inputPath);
  if (typeof outputPath !== 'string' || outputPath === '') {
    throw libraryError(`transformOutputPath returned no path for ${inputPath}.`);
  }
  const path = posix.normalize(toSlashes(outputPath));
  if (leavesOutput(path)) {
    throw libraryError(
      `${inputPath} would be written outside the output folder, as "${path}". ` +
        'Check "relative" and transformOutputPath.',
    );
  }
  // Only the source's or a script's extension is cut: in "button.min", ".min" is part of the name.
  const extension = extname(path);
  const isExtension = extension === extname(file) || /^\.[cm]?[jt]sx?$/.test(extension);
  return isExtension ? path.slice(0, path.length - extension.length) : path;
}

/**
 * Returns the absolute path of a named entry. An id that is not a file is returned as it is, for
 * the bundler to resolve, since it may be a virtual module.
 */
function namedSource(name: string, id: unknown, sources: Sources): string {
  if (typeof id !== 'string') throw libraryError(`the entry "${name}" must be a path.`);
  const file = resolve(sources.cwd, id);
  if (isFile(file)) return file;
  if (id.includes('*') && isDynamicPattern(id)) {
    throw libraryError(`the entry "${name}" names one file, so it cannot be the pattern "${id}".`);
  }
  return id;
}
