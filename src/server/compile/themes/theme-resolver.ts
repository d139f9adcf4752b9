import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type * as Sass from 'sass-embedded';
import type { Inputs } from '../read/inputs.ts';
import { fileAt } from '../resolve/file-rules.ts';
import { Resolver, type ResolverOptions } from '../resolve/resolver.ts';
import type { SassOptions } from '../settings.ts';

type Found = Promise<string | undefined>;

/** Says which theme's file replaces which. All paths have their symbolic links resolved. */
export interface Replacement {
  /** The first theme's file, which the app's sheets load. */
  first: string;
  /** The theme's file that is loaded in place of `first`. */
  file: string;
  /**
   * Every theme's file. A load of `first` from one of these is not replaced, so that a theme can
   * build on the first.
   */
  all: string[];
}

/** A `Resolver` that gives one theme's file wherever the first theme's would be found. */
export class ThemeResolver extends Resolver {
  readonly #replacement: Replacement;
  /** True once a theme's file has been seen to load the first theme's. */
  #isFirstExtended = false;

  constructor(options: ResolverOptions, replacement: Replacement) {
    super(options);
    this.#replacement = replacement;
  }

  override async find(...args: Parameters<Resolver['find']>): Found {
    return this.#replace(await super.find(...args), args[1]);
  }

  override async at(...args: Parameters<Resolver['at']>): Found {
    const { importer } = args[3];
    const found = await super.at(...args);
    // Report a miss if the answer depends on the importer, which Sass does not name for a relative
    // load. Sass then calls `elsewhere`, which is told the importer.
    const needsImporter = !importer && this.#isFirstExtended && found === this.#replacement.first;
    return needsImporter ? undefined : this.#replace(found, importer);
  }

  override async elsewhere(...args: Parameters<Resolver['elsewhere']>): Found {
    const [search, , inputs] = args;
    const beside = path.resolve(path.dirname(search.importer), search.specifier);
    const declined = this.#isFirstExtended
      ? await super.at(beside, search.as, inputs, search)
      : undefined;
    return this.#replace(declined ?? (await super.elsewhere(...args)), search.importer);
  }

  /**
   * Returns the Sass options with the user's importers wrapped, so that they also give this theme's
   * file in place of the first theme's.
   */
  adaptImporters(options: SassOptions, disk: Inputs): SassOptions {
    type Find = Sass.FileImporter<'async'>['findFileUrl'];
    const replacing =
      (find: Find): Find =>
      async (url, context) => {
        const found = await find(url, context);
        if (found?.protocol !== 'file:') return found;
        const rule = context.fromImport ? 'import' : 'use';
        const file = fileAt(fileURLToPath(found), rule, disk.blank());
        if (file !== this.#replacement.first) return found;
        const from = context.containingUrl;
        const importer = from?.protocol === 'file:' ? fileURLToPath(from) : '';
        return pathToFileURL(this.#replace(file, importer)!);
      };
    const importers = options.importers?.map((importer) => {
      const { findFileUrl } = importer as Sass.FileImporter<'async'>;
      const { canonicalize, load, nonCanonicalScheme } = importer as Sass.Importer<'async'>;
      if (findFileUrl) return { findFileUrl: replacing(findFileUrl.bind(importer)) };
      if (!canonicalize) return importer;
      return {
        nonCanonicalScheme,
        canonicalize: replacing(canonicalize.bind(importer)),
        load: load.bind(importer),
      };
    });
    return importers ? { ...options, importers } : options;
  }

  #replace(found: string | undefined, importer: string): string | undefined {
    const { first, file, all } = this.#replacement;
    if (found !== first) return found;
    if (!all.includes(importer)) return file;
    this.#isFirstExtended = true;
    return first;
  }
}
