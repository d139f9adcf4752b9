// Finds the file that a specifier names, by Sass's and Node's rules. Every path that is tried is
// recorded in `inputs`, since a new file there would change the answer.
import path from 'node:path';
import type { Inputs } from '../read/inputs.ts';
import { isRelative, languageOf } from '../support/paths.ts';
import { packageCandidates } from './packages.ts';

export interface Alias {
  find: string | RegExp;
  replacement: string;
}

/**
 * The kind of rule that names a file: Sass's `@use` (`use`), Sass's `@import` (`import`), CSS's
 * `@import` or `composes` (`sheet`), or `url()` (`asset`).
 */
export type Reference = 'use' | 'import' | 'sheet' | 'asset';

/** Finds the file for an absolute path, trying Sass's partials, extensions and index files. */
export function fileAt(place: string, as: Reference, inputs: Inputs): string | undefined {
  // An alias may leave `//` in the path, or forward slashes on Windows. It is normalized because
  // the watcher and the disk cache know a file by one spelling.
  const target = path.normalize(place);
  const folder = path.dirname(target);
  // A drive's root is not looked at: it ends in a separator, which to `Inputs` means a listing.
  const hasFolder = folder.endsWith(path.sep) || inputs.look(folder).kind === 'folder';
  if (!hasFolder && /^[ -~]*$/.test(target)) return undefined;
  for (const group of spellingGroups(target, as)) {
    const found = new Set(group.flatMap((spelling) => inputs.findFile(spelling) ?? []));
    if (found.size > 1) {
      const names = [...found].map((file) => path.basename(file)).join(' and ');
      throw new Error(`It's not clear which file to import: there are ${names}.`);
    }
    if (found.size === 1) return [...found][0];
  }
  return undefined;
}

/** Yields the paths to try: by the aliases, the root (for `/…`), the load paths, then packages. */
export function* placesToLook(
  specifier: string,
  folder: string,
  as: Reference,
  { root, aliases, loadPaths = [] }: { root: string; aliases: Alias[]; loadPaths?: string[] },
  inputs: Inputs,
): Generator<string> {
  const unprefixed = specifier.replace(/^(pkg:|~(?!\/))/, '');
  const target = applyAlias(specifier, aliases) ?? applyAlias(unprefixed, aliases) ?? unprefixed;
  if (path.isAbsolute(target)) {
    // Sass takes the `C:` of a Windows path for a URL's scheme, so it has not looked there itself.
    const hasDrive = !/^[\\/]/.test(target);
    if (hasDrive || target !== specifier) yield target;
    if (!hasDrive) yield path.join(root, target);
    return;
  }
  if (isRelative(target) && target !== specifier) yield path.resolve(folder, target);
  if (unprefixed === specifier) yield* loadPaths.map((each) => path.resolve(each, target));
  if (isRelative(target)) return;
  const rules = {
    conditions: as === 'use' || as === 'import' ? ['sass', 'style'] : ['style'],
    spellings: (subpath: string) => spellingGroups(subpath, as, path.posix).flat(),
  };
  // The root is searched too, since a linked package may rely on what the app has installed.
  for (const from of new Set([folder, root])) yield* packageCandidates(target, from, rules, inputs);
}

export function applyAlias(specifier: string, aliases: Alias[]): string | undefined {
  const alias = aliases.find(({ find }) =>
    typeof find === 'string'
      ? specifier === find || specifier.startsWith(find.endsWith('/') ? find : `${find}/`)
      : specifier.search(find) >= 0,
  );
  if (!alias) return undefined;
  return typeof alias.find === 'string'
    ? alias.replacement + specifier.slice(alias.find.length)
    : specifier.replace(alias.find, alias.replacement);
}

/**
 * Lists the names that a path may have on disk, in groups that are tried in turn. Two matches
 * within one group are ambiguous.
 */
function spellingGroups(target: string, as: Reference, paths = path): string[][] {
  if (as === 'asset') return [[target]];
  if (as === 'sheet') {
    const endings = languageOf(target) ? [''] : ['', '.css', '.scss', '.sass', '/index.css'];
    return endings.map((ending) => [paths.normalize(target + ending)]);
  }
  const withPartial = (file: string): string[] => [
    paths.join(paths.dirname(file), `_${paths.basename(file)}`),
    file,
  ];
  const infixes = as === 'import' ? ['.import', ''] : [''];
  if (languageOf(target)) {
    return infixes.map((infix) => withPartial(target.replace(/\.\w+$/, `${infix}$&`)));
  }
  return [target, paths.join(target, 'index')].flatMap((stem) =>
    infixes.flatMap((infix) => [
      [...withPartial(`${stem}${infix}.sass`), ...withPartial(`${stem}${infix}.scss`)],
      withPartial(`${stem}${infix}.css`),
      [...withPartial(`${stem}${infix}.SASS`), ...withPartial(`${stem}${infix}.SCSS`)],
    ]),
  );
}
