import path from 'node:path';
import type { Inputs } from '../read/inputs.ts';
import { nearMatchHint } from '../errors/near-match.ts';
import { packageCandidates } from './packages.ts';
import { isRelative, languageOf } from '../support/paths.ts';

export interface Alias {
  find: string | RegExp;
  replacement: string;
}

/** Who is asking: Sass's `@use`, Sass's `@import`, CSS's `@import` or `composes`, or `url()`. */
export type Reference = 'use' | 'import' | 'sheet' | 'asset';

export interface ResolverOptions {
  root: string;
  aliases: Alias[];
  /** Asked last, for what only the host can resolve. */
  fallback?(specifier: string, importer: string): Promise<string | undefined>;
}

/** Turns what a stylesheet names into a real path. Every miss is noted in `inputs`. */
export class Resolver {
  readonly #options: ResolverOptions;

  constructor(options: ResolverOptions) {
    this.#options = options;
  }

  /** Relative to the importer first, as CSS and Sass have it; then as `elsewhere`. */
  resolve(
    specifier: string,
    folder: string,
    as: Reference,
    inputs: Inputs,
    loadPaths?: string[],
  ): string | undefined {
    const isLocal = !specifier.startsWith('pkg:');
    return (
      (isLocal ? this.at(path.resolve(folder, specifier), as, inputs) : undefined) ??
      this.elsewhere(specifier, folder, as, inputs, loadPaths)
    );
  }

  /** Through the aliases, the root (for `/…`), the load paths and packages, in that order. */
  elsewhere(
    specifier: string,
    folder: string,
    as: Reference,
    inputs: Inputs,
    loadPaths: string[] = [],
  ): string | undefined {
    for (const candidate of this.#candidates(specifier, folder, as, inputs, loadPaths)) {
      const file = this.at(candidate, as, inputs);
      if (file) return file;
    }
    return undefined;
  }

  /** The file that an absolute path means, with Sass's partials, extensions and index files. */
  at(target: string, as: Reference, inputs: Inputs): string | undefined {
    if (inputs.look(path.dirname(target)).kind !== 'folder' && /^[ -~]*$/.test(target))
      return undefined;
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

  async askHost(
    specifier: string,
    importer: string,
    as: Reference,
    inputs: Inputs,
  ): Promise<string | undefined> {
    const target = isRelative(specifier)
      ? undefined
      : await this.#options.fallback?.(specifier, importer);
    if (!target || !path.isAbsolute(target) || (as !== 'asset' && !languageOf(target)))
      return undefined;
    inputs.isVolatile = true;
    return inputs.findFile(target);
  }

  /** The words for a miss, with the nearest name on disk, such as one in another case. */
  describeMiss(specifier: string, folder: string): string {
    const target = this.#applyAlias(specifier) ?? specifier;
    return `Cannot find "${specifier}".${nearMatchHint(target, folder)}`;
  }

  *#candidates(
    specifier: string,
    folder: string,
    as: Reference,
    inputs: Inputs,
    loadPaths: string[],
  ): Generator<string> {
    const { root } = this.#options;
    const unprefixed = specifier.replace(/^(pkg:|~(?!\/))/, '');
    const target = this.#applyAlias(specifier) ?? this.#applyAlias(unprefixed) ?? unprefixed;
    if (path.isAbsolute(target)) {
      if (target !== specifier) yield target;
      yield path.join(root, target);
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
    for (const from of new Set([folder, root]))
      yield* packageCandidates(target, from, rules, inputs);
  }

  #applyAlias(specifier: string): string | undefined {
    const alias = this.#options.aliases.find(({ find }) =>
      typeof find === 'string'
        ? specifier === find || specifier.startsWith(find.endsWith('/') ? find : `${find}/`)
        : specifier.search(find) >= 0,
    );
    if (!alias) return undefined;
    return typeof alias.find === 'string'
      ? alias.replacement + specifier.slice(alias.find.length)
      : specifier.replace(alias.find, alias.replacement);
  }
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
