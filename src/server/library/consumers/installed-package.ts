import { realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { exports as resolveExports, legacy, type Package } from 'resolve.exports';
import { findUp, isFile } from '../../compile/resolve/workspace.ts';
import { readPackageJson } from '../package-json.ts';
import { bySubpath, expandWildcard } from '../subpaths.ts';

const SUFFIXES = ['', '.mjs', '.js', '.ts', '.tsx', '.jsx'].flatMap((end) => [end, `/index${end}`]);

/** The file that a path means in a module written for bundlers. */
export function findModule(path: string): string | undefined {
  const candidates = [...SUFFIXES.map((suffix) => path + suffix), path.replace(/\.js$/, '.ts')];
  const file = candidates.find(isFile);
  return file && realpathSync(file);
}

/** The real folder of the package that `specifier` names, as seen from the folder `from`. */
export function findPackage(specifier: string, from: string): string | undefined {
  const file = findUp(from, join('node_modules', packageName(specifier), 'package.json'));
  return file && realpathSync(dirname(file));
}

export const packageName = (specifier: string): string =>
  specifier.split('/', specifier.startsWith('@') ? 2 : 1).join('/');

/** What a bundler may import from a package: each file by its specifier. */
export function publicFiles(name: string, folder: string): Map<string, string> {
  const { data } = readPackageJson(join(folder, 'package.json'));
  const manifest = {
    ...data,
    name,
    exports: bySubpath(data.exports ?? openExports(data)),
  } as Package;
  const targetOf = (subpath: string): string | undefined => {
    try {
      return resolveExports(manifest, subpath, { browser: true, conditions: ['module'] })?.[0];
    } catch {
      // Hidden with null, or exported under other conditions only.
      return undefined;
    }
  };
  const subpaths = Object.keys(manifest.exports ?? {}).flatMap((subpath) => {
    if (!subpath.includes('*')) return subpath;
    const pattern = targetOf(subpath);
    if (!pattern?.includes('*')) return [];
    return expandWildcard(folder, pattern).map((part) => subpath.replace('*', () => part));
  });
  return new Map(
    subpaths.flatMap((subpath) => {
      const target = targetOf(subpath);
      const file = target && findModule(join(folder, target));
      return file ? [[name + subpath.slice(1), file]] : [];
    }),
  );
}

/** A package without `exports` has every file open. */
function openExports(data: Record<string, unknown>): Record<string, unknown> {
  return { '.': legacy(data) ?? './index.js', './*': './*' };
}
