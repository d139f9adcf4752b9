import path from 'node:path';
import { nearMatchHint } from '../errors/near-match.ts';
import type { Inputs, Question } from '../read/inputs.ts';
import { importCaseWarning, type WrongCase, wrongCasesOnWayTo } from '../read/letter-case.ts';
import { ancestors, isRelative, languageOf } from '../support/paths.ts';
import { type Alias, applyAlias, fileAt, placesToLook, type Reference } from './file-rules.ts';

/** A bundler's own way of finding the files that stylesheets name. */
export interface BundlerResolver {
  resolve(specifier: string, importer: string, as: Reference): Promise<string | undefined>;
  /** Drops what it remembers of the disk. */
  forget(): void;
  /** Names of the files that steer it from a folder above the importer. */
  configFiles: string[];
}

export interface ResolverOptions {
  root: string;
  aliases: Alias[];
  /** Asked first: its answer stands. */
  bundler?: BundlerResolver;
  /** Asked last, for what only the bundler's plugins can resolve. */
  fallback?(specifier: string, importer: string): Promise<string | undefined>;
}

type Found = Promise<string | undefined>;
type Search = Omit<Question, 'to'> & { as: Reference };
/** A reference as it stands in a file. */
type Written = Pick<Search, 'specifier' | 'importer'>;
type Outcome = { file?: string; wrongCases: WrongCase[] };

/** Turns what a stylesheet names into a path. All that decides the answer is noted in `inputs`. */
export class Resolver {
  readonly #options: ResolverOptions;
  readonly #searches = new Map<string, { inputs: Inputs; outcome: Promise<Outcome> }>();
  #diskVersion = 0;

  constructor(options: ResolverOptions) {
    this.#options = options;
  }

  /** For CSS: beside the importer first, then as `elsewhere`. */
  find(specifier: string, importer: string, as: Reference, inputs: Inputs): Found {
    const folder = path.dirname(importer);
    const beside = specifier.startsWith('pkg:') ? [] : [path.resolve(folder, specifier)];
    return this.#search({ specifier, importer, as }, inputs, [], (part) =>
      chain(beside, this.#places({ specifier, importer, as }, part)),
    );
  }

  /** For a path that Sass has made absolute. */
  at(target: string, as: Reference, inputs: Inputs, written: Written): Found {
    return this.#search(
      { specifier: target, importer: '', as },
      inputs,
      [],
      () => [target],
      written,
    );
  }

  /** For what Sass has not found beside the importer. */
  elsewhere(search: Search, loadPaths: string[] = [], inputs: Inputs): Found {
    const sassPaths = sassPathFolders().map((folder) => path.resolve(folder, search.specifier));
    return this.#search(search, inputs, loadPaths, (part) =>
      chain(this.#places(search, part, loadPaths), sassPaths),
    );
  }

  /** What the bundler or its plugins say now. */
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

  /** Nobody knows all the places where a bundler has looked, so a miss must not be kept. */
  forget(): void {
    this.#searches.clear();
    this.#options.bundler?.forget();
  }

  /** The words for a miss, with the nearest name on disk, such as one in another case. */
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

  /** The files of one folder share each search, for as long as what it saw is unchanged. */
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
      // Vite keeps the letter case that it was given, and Sass would load one module twice.
      return state.real.toLowerCase() === file.toLowerCase() ? state.real : file;
    };
    for (const folder of search.importer ? ancestors(path.dirname(search.importer)) : [])
      for (const name of bundler?.configFiles ?? []) inputs.look(path.join(folder, name));
    const picked = bundler && (await ask('bundler'));
    try {
      // Also where the bundler has picked, since a change in one of these places may change its pick.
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
