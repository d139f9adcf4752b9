import { join } from 'node:path';
import { pathInside } from '../../compile/support/paths.ts';
import type { Entries } from '../build/entries.ts';
import type { LibraryOutput } from '../build/output.ts';
import type { LibraryPlan } from '../build/plan.ts';
import type { Sources } from '../build/sources.ts';
import { libraryError } from '../options.ts';

/** The conditions of a generated entry, in the order that they are written. */
export const CONDITIONS = ['types', 'sass', 'module', 'node', 'import', 'require', 'default'];

/** Returns an entry's declaration file in an output, if it has one. */
export type TypesOf = (output: LibraryOutput, entryName: string) => string | undefined;

const subpathOf = (name: string): string => `./${name}`.replace(/\/index$/, '');

/**
 * Returns a partial's subpath as `@use` would name it: `theme/_colors.scss` is `./theme/colors`.
 */
export const partialSubpath = (path: string): string =>
  subpathOf(path.replace(/(^|\/)_?([^/]+)\.s[ac]ss$/, '$1$2'));

/** Throws if two entries, or two partials, would be exported under one subpath. */
export function assertDistinctSubpaths(
  entries: Entries,
  partials: Map<string, string>,
  sources: Sources,
): void {
  const groups = [
    Object.entries(entries).map(([name, file]) => [subpathOf(name), file] as const),
    [...partials].map(([path, file]) => [partialSubpath(path), file] as const),
  ];
  for (const group of groups) {
    const owners = new Map<string, string>();
    for (const [subpath, file] of group) {
      const other = owners.get(subpath);
      if (other) {
        throw libraryError(
          `${sources.name(other)} and ${sources.name(file)} would both be exported as "${subpath}".`,
        );
      }
      owners.set(subpath, file);
    }
  }
}

export const targetOf = (packageDir: string, output: LibraryOutput, file: string): string =>
  `./${pathInside(packageDir, join(output.dir, file))}`;

/** Returns the `exports` for a build, sorted by subpath. `outputs` must have es before cjs. */
export function createExportMap(
  packageDir: string,
  outputs: [LibraryOutput, ...LibraryOutput[]],
  {
    entries,
    partials,
    wholeCss = 'style.css',
  }: Pick<LibraryPlan, 'entries' | 'partials' | 'wholeCss'>,
  typesOf: TypesOf,
): Map<string, unknown> {
  const [main] = outputs;
  const map = new Map<string, Record<string, unknown>>();

  for (const [name, file] of main.entries) {
    const perFormat = (
      pick: (output: LibraryOutput) => string | undefined,
    ): Record<string, string> =>
      Object.fromEntries(
        outputs.flatMap((output) => {
          const picked = pick(output);
          const condition = output.format === 'es' ? 'import' : 'require';
          return picked ? [[condition, targetOf(packageDir, output, picked)]] : [];
        }),
      );
    const condition = (targets: Record<string, string>): unknown => {
      const [first] = Object.values(targets);
      return outputs.length > 1 && first ? targets : first;
    };
    const target = targetOf(packageDir, main, file);
    map.set(subpathOf(name), {
      types: condition(perFormat((output) => typesOf(output, name))),
      // Bundlers match `module` before `node`, so they get the CSS even when they build for Node.
      module: main.format === 'es' ? target : undefined,
      node: condition(perFormat((output) => output.twins.get(output.entries.get(name) ?? ''))),
      ...perFormat((output) => output.entries.get(name)),
      default: target,
    });
  }
  for (const path of partials.keys()) {
    const subpath = partialSubpath(path);
    map.set(subpath, { ...map.get(subpath), sass: targetOf(packageDir, main, path) });
  }

  const all: [string, unknown][] = [
    ...[...map].map(([subpath, conditions]): [string, unknown] => [subpath, inOrder(conditions)]),
    ...publicStylesheets(main, entries, wholeCss).map((file): [string, unknown] => [
      `./${file}`,
      targetOf(packageDir, main, file),
    ]),
  ];
  return new Map(all.sort(([a], [b]) => (a < b ? -1 : 1)));
}

function inOrder(conditions: Record<string, unknown>): Record<string, unknown> {
  const present = CONDITIONS.filter((name) => conditions[name] !== undefined);
  return Object.fromEntries(present.map((name) => [name, conditions[name]]));
}

/**
 * Returns the CSS files to export: `wholeCss`, and any that no chunk imports, if it is the only CSS
 * file or is named after an entry. A consumer has to import those by hand.
 */
function publicStylesheets(
  { files, imported }: LibraryOutput,
  entries: Entries,
  wholeCss: string,
): string[] {
  const sheets = files.filter((file) => file.endsWith('.css'));
  const isNamed = (file: string): boolean =>
    sheets.length === 1 || Object.hasOwn(entries, file.slice(0, -'.css'.length));
  return sheets.filter((file) => file === wholeCss || (!imported.has(file) && isNamed(file)));
}
