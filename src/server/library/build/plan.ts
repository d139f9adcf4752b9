// This folder does the work of `library()` during a build. `planBuild` turns the bundler's input
// and the options into named entries and partials. For each output, `completeOutput` then adds the
// chunks for Node, and describes the result for `../manifest/`.
import { findUp } from '../../compile/resolve/workspace.ts';
import { assertDistinctSubpaths } from '../manifest/export-map.ts';
import { libraryError, type LibraryOptions } from '../options.ts';
import { readPackageJson, type PackageJson } from '../package-json.ts';
import { expandEntries, type Entries } from './entries.ts';
import { findPartials } from './partials.ts';
import { Sources } from './sources.ts';

/** The entries and other files that one build is to write. */
export interface LibraryPlan {
  /** The project's root. */
  cwd: string;
  sources: Sources;
  entries: Entries;
  partials: Map<string, string>;
  /** The package.json to maintain. It is set only with `exports: true`. */
  manifest?: PackageJson;
  /** The name of the file with all of the library's CSS, if Vite's `cssFileName` is set. */
  wholeCss?: string;
}

/**
 * Finds the entries, partials and package.json. It throws for every mistake that can be seen before
 * the build starts, so that the previous output has not yet been deleted.
 */
export function planBuild(input: unknown, cwd: string, options: LibraryOptions): LibraryPlan {
  const sources = new Sources(cwd, options);
  const entries = expandEntries(input, sources, options);
  const partials = findPartials(sources, options);
  if (!options.exports) return { cwd, sources, entries, partials };

  assertDistinctSubpaths(entries, partials, sources);
  const file = findUp(sources.base, 'package.json');
  if (!file)
    throw libraryError(`"exports: true" needs a package.json in or above ${sources.base}.`);
  return { cwd, sources, entries, partials, manifest: readPackageJson(file) };
}
