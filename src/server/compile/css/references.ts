import path from 'node:path';
import type { AtRule, Declaration } from 'postcss';
import { assetPlaceholder } from './assets.ts';
import { type StepMap, traceBack } from './mapped-css.ts';
import { URL_HASH_LENGTH } from '../support/hash.ts';
import { relativePath } from '../support/paths.ts';
import type { Inputs } from '../read/inputs.ts';
import { placeOfNode } from './postcss-step.ts';
import type { Resolver } from '../resolve/resolver.ts';
import type { CompileSettings } from '../settings.ts';
import { type Place, StyleError, type StyleWarning } from '../errors/style-error.ts';

/**
 * Resolves the `url()`s, `@import`s and `composes` of one sheet's CSS. It uses source maps to look
 * beside the Sass file in which a reference was written.
 */
export class References {
  readonly warnings: StyleWarning[] = [];
  /** The source maps of the sheet and of each file that its CSS imports, by file. */
  readonly origins = new Map<string, StepMap[]>();
  /** True once a lookup has used `origins`, so that its result depends on more than the CSS. */
  dependsOnOrigins = false;
  readonly #file: string;
  readonly #settings: CompileSettings;
  readonly #resolver: Resolver;
  readonly #inputs: Inputs;
  readonly #sassFiles: Iterable<string>;

  constructor(
    file: string,
    sassFiles: Iterable<string>,
    settings: CompileSettings,
    resolver: Resolver,
    inputs: Inputs,
  ) {
    this.#file = file;
    this.#sassFiles = sassFiles;
    this.#settings = settings;
    this.#resolver = resolver;
    this.#inputs = inputs;
  }

  /**
   * Finds the file of an `@import`, `composes` or `@value`. Like Vite, it tries the sheet's own
   * folder first.
   */
  async findSheet(specifier: string, place: Place): Promise<string> {
    const from = (importer: string): Promise<string | undefined> =>
      this.#resolver.find(specifier, importer, 'sheet', this.#inputs);
    const file = (await from(place.file)) ?? (await from(this.#originOf(place).file));
    if (file) return file;
    throw new StyleError(
      'not-found',
      this.#resolver.describeMiss(specifier, path.dirname(place.file)),
      place,
    );
  }

  findPublic(url: string): string | undefined {
    const { publicDir } = this.#settings;
    const file =
      publicDir && url.startsWith('/') ? path.join(publicDir, path.normalize(url)) : undefined;
    return file && this.#inputs.findFile(file) && file;
  }

  /** Returns the placeholder for a `url()`. If no file is found, returns nothing, and may warn. */
  async findAsset(
    url: string,
    holder: Declaration | AtRule,
    index: number,
  ): Promise<string | undefined> {
    const { root } = this.#settings;
    const publicFile = this.findPublic(url);
    if (publicFile) return assetPlaceholder({ file: publicFile, hash: '' }, root);

    const place = placeOfNode(holder, this.#file);
    const find = (importer: string): Promise<string | undefined> =>
      this.#resolver.find(url, importer, 'asset', this.#inputs);
    let file = (await find(place.file)) ?? (await find(this.#file));
    if (!file) {
      const found = new Set<string | undefined>();
      for (const partial of this.#partialsThatMayMean(url, holder, index))
        found.add(await find(partial));
      found.delete(undefined);
      if (found.size > 1) {
        const names = [...found].map((each) => relativePath(root, each!)).join(' or ');
        this.warnings.push({
          message: `"${url}" could be ${names}. The URL is left as it is.`,
          ...place,
        });
        return undefined;
      }
      [file] = found;
    }
    if (file) {
      if (this.#settings.isDenied(file))
        throw new StyleError('denied', `"${url}" is on the deny list.`, place);
      return assetPlaceholder(
        { file, hash: this.#inputs.use(file).fingerprint.slice(0, URL_HASH_LENGTH) },
        root,
      );
    }
    // `/…` and `#…` get no warning: something else may serve the first, and `#a.b` may be an id.
    if (!/^[/#]/.test(url)) {
      const miss = this.#resolver.describeMiss(url, path.dirname(this.#originOf(place).file));
      this.warnings.push({ message: `${miss} The URL is left as it is.`, ...place });
    }
    return undefined;
  }

  #originOf(place: Place): Place {
    const maps = this.origins.get(place.file) ?? [];
    this.dependsOnOrigins ||= maps.length > 0;
    const origin = traceBack(place, maps, place.file);
    return path.isAbsolute(origin.file) ? origin : place;
  }

  /**
   * Lists the Sass partials that a URL may be relative to: those of its declaration and its
   * variable, and those that contain its text. They are tried only if there is no such file
   * relative to the sheet, where Vite starts a URL that Sass has computed.
   */
  #partialsThatMayMean(url: string, holder: Declaration | AtRule, index: number): Set<string> {
    const place = placeOfNode(holder, this.#file);
    if (!this.origins.get(place.file)?.length) return new Set();
    const valueOffset =
      holder.type === 'decl' ? holder.prop.length + (holder.raws.between?.length ?? 0) : 0;
    const mapped = [valueOffset + index, 0].map(
      (offset) => this.#originOf({ ...place, column: (place.column ?? 1) + offset }).file,
    );
    const mentions = (file: string): boolean => {
      const text = this.#inputs.textToShow(file) ?? '';
      return [url, encodeURI(url)].some((spelling) =>
        ['(', '"', "'"].some((opener) => text.includes(opener + spelling)),
      );
    };
    return new Set([...mapped, ...[...this.#sassFiles].filter(mentions)]);
  }
}
