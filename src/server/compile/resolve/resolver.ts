// Finds the files that stylesheets refer to, as in `@use`, `@import`, `composes` and `url()`.
// `Resolver` takes a specifier and the file that has it. It returns the path of the file that is
// meant, or undefined if there is none.
import path from 'node:path';
import { nearMatchHint } from '../errors/near-match.ts';
import type { Inputs, Question } from '../read/inputs.ts';
import { importCaseWarning, type WrongCase, wrongCasesOnWayTo } from '../read/letter-case.ts';
import { ancestors, isRelative, languageOf } from '../support/paths.ts';
import { type Alias, applyAlias, fileAt, placesToLook, type Reference } from './file-rules.ts';

/** A bundler's own way of finding the files that stylesheets name. */
export interface BundlerResolver {
  resolve(specifier: string, importer: string, as: Reference): Promise<string | undefined>;
  /** Clears the bundler's cache of resolved paths. */
  forget(): void;
  /** The names of config files that affect resolution from any folder above the importer. */
  configFiles: string[];
}

export interface ResolverOptions {
  root: string;
  aliases: Alias[];
  /** The bundler's resolver is asked first, and its answer wins over ours. */
  bundler?: BundlerResolver;
  /** Is called last, for specifiers that only the bundler's plugins can resolve. */
  fallback?(specifier: string, importer: string): Promise<string | undefined>;
}

type Found = Promise<string | undefined>;
type Search = Omit<Question, 'to'> & { as: Reference };
/** A specifier as the user wrote it, and the file that has it, for warnings. */
type Written = Pick<Search, 'specifier' | 'importer'>;
type Outcome = { file?: string; wrongCases: WrongCase[] };

/**
 * Resolves specifiers in stylesheets to files. All that decides an answer is recorded in `inputs`.
 */
export class Resolver {
  readonly #options: ResolverOptions;
  readonly #searches = new Map<string, { inputs: Inputs; outcome: Promise<Outcome> }>();
  #diskVersion = 0;

  constructor(options: ResolverOptions) {
    this.#options = options;
  }

  /** Resolves a reference in CSS: beside the importer first, then by aliases, root and packages. */
  find(specifier: string, importer: string, as: Reference, inputs: Inputs): Found {
    const folder = path.dirname(importer);
    const beside = specifier.startsWith('pkg:') ? [] : [path.resolve(folder, specifier)];
    return this.#search({ specifier, importer, as }, inputs, [], (part) =>
      chain(beside, this.#places({ specifier, importer, as }, part)),
    );
  }

  /** Resolves a path that Sass has already made absolute. */
  at(target: string, as: Reference, inputs: Inputs, written: Written): Found {
    return this.#search(
      { specifier: target, importer: '', as },
      inputs,
      [],
      () => [target],
      written,
    );
  }

  /**
   * Resolves a specifier that Sass has not found beside the importer. `SASS_PATH` is tried last.
   */
  elsewhere(search: Search, loadPaths: string[] = [], inputs: Inputs): Found {
    const sassPaths = sassPathFolders().map((folder) => path.resolve(folder, search.specifier));
    return this.#search(search, inputs, loadPaths, (part) =>
      chain(this.#places(search, part, loadPaths), sassPaths),
    );
  }

  /**
   * Asks the bundler or its plugins for a file. Returns `''` if they have none of the right kind.
   */
  async answer({ to, specifier, importer, as }: Question): Promise<string> {
    const { root, bundler, fallback } = this.#options;
    const from = importer || path.join(root, 'index.html');
    const file = await (to === 'bundler'
      ? bundler?.resolve(specifier, from, as as Reference)
      : fallback?.(specifier, from));
    if (!file || !path.isAbsolute(file)) return '';
    const fits =
      as === 'asset' || (as === 'sheet' ? !/\.[cm]?[jt]sx?$/.test(file) : languageOf(file));
    return fits ? path.normalize(file) : '';
  }

  /**
   * Clears all cached searches. It is called after a miss, because the paths that a bundler tried
   * are not recorded, and so nothing would invalidate that miss.
   */
  forget(): void {
    this.#searches.clear();
    this.#options.bundler?.forget();
  }

  /** Returns the message for a file that was not found, suggesting the nearest name on disk. */
  describeMiss(specifier: string, folder: string): string {
    const target = applyAlias(specifier, this.#options.aliases) ?? specifier;
    return `Cannot find "${specifier}".${nearMatchHint(target, folder)}`;
  }

  #places(
    { specifier, importer, as }: Search,
    inputs: Inputs,
    loadPaths?: string[],
  ): Iterable<string> {
    const options = { ...this.#options, loadPaths };
    return placesToLook(specifier, path.dirname(importer), as, options, inputs);
  }

  /** Runs a search, or reuses one from the same folder if the paths that it saw are unchanged. */
  async #search(
    search: Search,
    inputs: Inputs,
    loadPaths: string[],
    places: (inputs: Inputs) => Iterable<string>,
    written: Written = search,
  ): Found {
    const { specifier, importer, as } = search;
    const key = [as, specifier, path.dirname(importer), path.extname(importer), loadPaths].join(
      '\0',
    );
    let known = this.#searches.get(key);
    if (!known?.inputs.isFresh()) {
      const part = inputs.blank();
      const outcome = this.#choose(search, places(part), part).then((file) => ({
        file,
        wrongCases: file ? wrongCasesOnWayTo(file, part) : [],
      }));
      known = { inputs: part, outcome };
      this.#searches.set(key, known);
    }
    inputs.include(known.inputs);
    const { file, wrongCases } = await known.outcome;
    if (wrongCases.length > 0 && written.importer) {
      const warning = importCaseWarning(written.specifier, written.importer, wrongCases, inputs);
      if (warning) inputs.warnings.add(warning);
    }
    return file;
  }

  async #choose(search: Search, places: Iterable<string>, inputs: Inputs): Found {
    const { bundler, fallback } = this.#options;
    const ask = async (to: string): Found => {
      if (this.#diskVersion !== inputs.diskVersion) bundler?.forget();
      this.#diskVersion = inputs.diskVersion;
      const file = await this.answer({ to, ...search });
      inputs.answers.push({ to, ...search, answer: file });
      const state = file ? inputs.look(file) : undefined;
      if (state?.kind !== 'file') return undefined;
      // The letter case on disk is used. Vite keeps the case that it was given, and Sass would load
      // one module twice under two spellings.
      return state.real.toLowerCase() === file.toLowerCase() ? state.real : file;
    };
    for (const folder of search.importer ? ancestors(path.dirname(search.importer)) : [])
      for (const name of bundler?.configFiles ?? []) inputs.look(path.join(folder, name));
    const picked = bundler && (await ask('bundler'));
    try {
      // This runs even if the bundler has picked a file, to record the paths in `inputs`: a change
      // to one of them may change its pick.
      for (const place of places) {
        const file = fileAt(place, search.as, inputs);
        if (file) return picked ?? file;
      }
    } catch (error) {
      if (!picked) throw error;
    }
    const isForPlugins = fallback && search.importer && !isRelative(search.specifier);
    return picked ?? (isForPlugins ? ask('plugins') : undefined);
  }
}

function* chain(...lists: Iterable<string>[]): Generator<string> {
  for (const list of lists) yield* list;
}

export function sassPathFolders(): string[] {
  const folders = process.env.SASS_PATH?.split(path.delimiter).filter(Boolean) ?? [];
  return folders.map((folder) => path.resolve(folder));
}
