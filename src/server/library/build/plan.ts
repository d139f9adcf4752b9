import { findUp } from '../../compile/resolve/workspace.ts';
import { assertDistinctSubpaths } from '../manifest/export-map.ts';
import { libraryError, type LibraryOptions } from '../options.ts';
import { readPackageJson, type PackageJson } from '../package-json.ts';
import { expandEntries, type Entries } from './entries.ts';
import { findPartials } from './partials.ts';
import { Sources } from './sources.ts';

/** What one build is to make. */
export interface LibraryPlan {
  /** The project's root. */
  cwd: string;
  sources: Sources;
  entries: Entries;
  partials: Map<string, string>;
  /** The package.json to maintain, with `exports: true`. */
  manifest?: PackageJson;
  /** The file with all CSS, where Vite's `cssFileName` names it. */
  wholeCss?: string;
}

/** Throws for every fault that shows before the build, while the old output is still there. */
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
