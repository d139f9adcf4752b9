import path from 'node:path';
import { glob, isDynamicPattern } from 'tinyglobby';
import { isInside, languageOf, toGlob } from '../compile/support/paths.ts';
import type { SheetSource } from '../compile/read/source.ts';
import { StyleError } from '../compile/errors/style-error.ts';
import type { SheetStore } from '../store/store.ts';

/**
 * Resolves files, package paths and globs to sources. Each is keyed by the name given, or by the
 * path that a glob matched. Globs skip Sass partials and the output folder.
 */
export async function findEntries(
  patterns: string[],
  store: SheetStore,
  outDir?: string,
): Promise<Map<string, SheetSource>> {
  const { root } = store.settings;
  const negated = patterns
    .filter((pattern) => pattern.startsWith('!'))
    .map((pattern) => toGlob(pattern.slice(1)));
  const entries = new Map<string, SheetSource>();
  for (const pattern of patterns.filter((each) => !each.startsWith('!'))) {
    // An existing file is taken literally, even if it looks like a glob, as `[id].scss` does.
    if (!isDynamicPattern(toGlob(pattern)) || store.mayExist(path.resolve(root, pattern))) {
      entries.set(pattern, await store.find(pattern));
      continue;
    }
    const ignore = [
      ...negated,
      ...(pattern.includes('node_modules') ? [] : ['**/node_modules/**']),
    ];
    const isOutput = (name: string): boolean =>
      !!outDir && !isInside(outDir, root) && isInside(outDir, path.resolve(root, name));
    const names = (
      await glob(toGlob(pattern), { cwd: root, ignore, expandDirectories: false })
    ).filter(
      (name) => languageOf(name) && !/^_.*\.s[ac]ss$/i.test(path.basename(name)) && !isOutput(name),
    );
    if (names.length === 0)
      throw new StyleError('not-found', `No stylesheet matches "${pattern}".`, { file: root });
    for (const name of names.sort()) entries.set(name, await store.find(name));
  }
  return entries;
}
