// Where a specifier leads by Sass's and Node's rules. Every path that is tried is noted in `inputs`.
import path from 'node:path';
import type { Inputs } from '../read/inputs.ts';
import { isRelative, languageOf } from '../support/paths.ts';
import { packageCandidates } from './packages.ts';

export interface Alias {
  find: string | RegExp;
  replacement: string;
}

/** Who is asking: Sass's `@use`, Sass's `@import`, CSS's `@import` or `composes`, or `url()`. */
export type Reference = 'use' | 'import' | 'sheet' | 'asset';

/** The file that an absolute path means, with Sass's partials, extensions and index files. */
export function fileAt(place: string, as: Reference, inputs: Inputs): string | undefined {
  // An alias may leave `//`, or slashes on Windows. The watcher and the disk cache know one spelling.
  const target = path.normalize(place);
  const folder = path.dirname(target);
  // The top folder's name ends in a separator, and so would stand for its listing.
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

/** Through the aliases, the root (for `/…`), the load paths and packages, in that order. */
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
  // A linked package may rely on what the app has installed.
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

/** Groups are tried in turn; two hits within one group are ambiguous. */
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
