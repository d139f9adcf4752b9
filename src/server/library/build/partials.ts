import { libraryError, type LibraryOptions } from '../options.ts';
import { leavesOutput, type Sources } from './sources.ts';

/** Finds the files that the `sass` option names. Returns each by its path in the output. */
export function findPartials(sources: Sources, { sass = [] }: LibraryOptions): Map<string, string> {
  const partials = new Map<string, string>();
  for (const file of sources.find([sass].flat(), (name) => /\.s[ac]ss$/.test(name))) {
    const path = sources.mirror(file);
    if (leavesOutput(path)) throw libraryError(`the partial ${path} lies outside "relative".`);
    const other = partials.get(path);
    if (other) {
      throw libraryError(
        `${sources.name(other)} and ${sources.name(file)} both have the output path "${path}".`,
      );
    }
    partials.set(path, file);
  }
  return partials;
}
