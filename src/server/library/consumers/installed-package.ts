import { realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { exports as resolveExports, legacy, type Package } from 'resolve.exports';
import { findUp, isFile } from '../../compile/resolve/workspace.ts';
import { readPackageJson } from '../package-json.ts';
import { bySubpath, expandWildcard } from '../subpaths.ts';

const SUFFIXES = ['', '.mjs', '.js', '.ts', '.tsx', '.jsx'].flatMap((end) => [end, `/index${end}`]);

/** Resolves `path` to a real file as a bundler would, by trying extensions and index files. */
export function findModule(path: string): string | undefined {
  const candidates = [...SUFFIXES.map((suffix) => path + suffix), path.replace(/\.js$/, '.ts')];
  const file = candidates.find(isFile);
  return file && realpathSync(file);
}

/** Returns the real folder of the package that `specifier` names, searching up from `from`. */
export function findPackage(specifier: string, from: string): string | undefined {
  const file = findUp(from, join('node_modules', packageName(specifier), 'package.json'));
  return file && realpathSync(dirname(file));
}

export const packageName = (specifier: string): string =>
  specifier.split('/', specifier.startsWith('@') ? 2 : 1).join('/');

/** Maps each specifier that a bundler may import from the package to the file that it loads. */
export function publicFiles(name: string, folder: string): Map<string, string> {
  const { data } = readPackageJson(join(folder, 'package.json'));
  const manifest = {
    ...data,
    name,
    exports: bySubpath(data.exports ?? implicitExports(data)),
  } as Package;
  const targetOf = (subpath: string): string | undefined => {
    try {
      return resolveExports(manifest, subpath, { browser: true, conditions: ['module'] })?.[0];
    } catch {
      // resolve.exports throws if the subpath is null, or is exported only under other conditions.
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

/** Returns `exports` for a package that has none, and whose files may therefore all be imported. */
function implicitExports(data: Record<string, unknown>): Record<string, unknown> {
  return { '.': legacy(data) ?? './index.js', './*': './*' };
}
