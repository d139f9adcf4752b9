import { resolve } from 'node:path';
import type { LibraryOutput } from '../build/output.ts';
import type { LibraryPlan } from '../build/plan.ts';
import type { Alias } from '../bundler.ts';
import { libraryError } from '../options.ts';
import { declarationExtension, Declarations } from './declarations.ts';
import type { TypesOf } from './export-map.ts';

/**
 * Writes declarations into every output, from `folder` or else from an output that has some.
 * Returns a function that finds an entry's declaration file.
 */
export function shipDeclarations(
  outputs: LibraryOutput[],
  { cwd, sources, entries }: LibraryPlan,
  folder: string | undefined,
  aliases: readonly Alias[],
): TypesOf {
  const folders = folder === undefined ? outputs.map(({ dir }) => dir) : [resolve(cwd, folder)];
  const sets = new Map(folders.map((dir) => [dir, new Declarations(dir, sources, aliases)]));
  const found = [...sets.values()].filter(({ isEmpty }) => !isEmpty);
  if (folder !== undefined && found.length === 0) {
    throw libraryError(`there are no declarations in ${folders[0]}. Run tsc before the build.`);
  }
  const setFor = ({ dir }: LibraryOutput): Declarations | undefined =>
    found.find((set) => set === sets.get(dir)) ?? found[0];
  for (const output of outputs) setFor(output)?.writeFor(output);

  return (output, name) => {
    const stem = setFor(output)?.stemOf(entries[name]!, name);
    return stem && stem + declarationExtension(output);
  };
}
