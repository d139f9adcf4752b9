import fs from 'node:fs';
import path from 'node:path';
import { INTERNAL_PREFIX, parseHashedPath } from '../../shared/urls.ts';
import { encodePath, isInside } from '../compile/support/paths.ts';
import { StyleError } from '../compile/errors/style-error.ts';
import { MODULE_FILE } from '../compile/read/source.ts';
import { didYouMean } from '../compile/errors/suggest.ts';
import {
  type Answer,
  type Catalog,
  type CssFile,
  type Found,
  type PublishedSheet,
} from '../http/catalog.ts';
import { CSS_TYPE, typeOf } from '../http/content-types.ts';
import { ALONE, routeOfFile, routesMeantBy } from '../http/routes.ts';
import {
  filesIn,
  type Manifest,
  MANIFEST_NAME,
  type ManifestSheet,
  readManifest,
} from './manifest.ts';

/** Answers from a folder that `build` wrote. It serves only what the manifest lists. */
export class PrebuiltCatalog implements Catalog {
  readonly #root: string;
  readonly #folder: string;
  readonly #manifest: Manifest;
  readonly #sheets: Map<string, ManifestSheet>;
  readonly #files: Set<string>;
  readonly #contents = new Map<string, Buffer>();
  readonly #published = new Map<string, { base: string; sheet: PublishedSheet }>();

  constructor(folder: string, root: string) {
    this.#root = root;
    this.#folder = folder;
    this.#manifest = readManifest(folder);
    this.#sheets = new Map(Object.entries(this.#manifest.sheets));
    this.#files = new Set(
      [...filesIn(this.#manifest)].filter((name) => isInside(folder, path.join(folder, name))),
    );
  }

  async byName(name: string, base: string): Promise<Found> {
    const route = routeOfFile(this.#root, path.resolve(this.#root, name));
    const key = this.#sheets.has(route)
      ? route
      : [...this.#sheets].find(([, { names }]) => names.includes(name))?.[0];
    if (key !== undefined) return this.#found(key, base);
    const reason = `The build has no "${name}". Add it to the build's entries.${didYouMean(name, this.#sheets.keys())}`;
    throw new StyleError('not-found', reason, { file: this.#folder });
  }

  async byRoute(route: string, base: string): Promise<Found | undefined> {
    const key = routesMeantBy(route).find((each) => this.#sheets.has(each));
    return key === undefined ? undefined : this.#found(key, base);
  }

  async internalFile(route: string, base: string): Promise<Answer | undefined> {
    const hashed = parseHashedPath(route);
    if (!hashed) return undefined;
    const type = hashed.extension === '.css' ? CSS_TYPE : typeOf(route);
    if (this.#files.has(route))
      return { body: this.#read(route), type, isImmutable: true, hash: hashed.hash };

    const stem = hashed.stem.replace(ALONE, '');
    // Redirects a misplaced asset or an outdated hash to the current file. An asset is misplaced
    // when its URL is in a custom property, which browsers resolve from the sheet that uses it.
    const current =
      this.#manifest.assets.find((name) => route.endsWith(`/${name}`)) ??
      [...this.#files].find(
        (name) => name === `${stem}.${parseHashedPath(name)?.hash}${hashed.extension}`,
      );
    return current === undefined ? undefined : { redirect: urlOf(current, base) };
  }

  #found(key: string, base: string): Found {
    const sheet = this.#publish(key, base);
    return {
      ...sheet,
      current: async () => sheet,
      lastGood: () => sheet,
      namesToRender: async () => {
        if (sheet.isScoped || !MODULE_FILE.test(key)) return sheet.classes;
        const reason = `It has no class names for "${key}". Build again, with "styleroots build".`;
        throw new StyleError('config', reason, { file: path.join(this.#folder, MANIFEST_NAME) });
      },
      raw: () => undefined,
    };
  }

  #publish(key: string, base: string): PublishedSheet {
    const known = this.#published.get(key);
    if (known?.base === base) return known.sheet;
    const { id, file, alone, imports, classes } = this.#sheets.get(key)!;
    const fileOf = (name: string): CssFile => ({
      url: urlOf(name, base),
      hash: parseHashedPath(name)!.hash,
      body: this.#read(name).toString(),
    });
    // Makes asset URLs start with `base`, because in a `<style>` they would resolve from the page.
    const withFullUrls = (text: string): string =>
      this.#manifest.assets.reduce(
        (result, asset) =>
          result.replaceAll(encodePath(path.posix.relative(path.posix.dirname(alone), asset)), () =>
            urlOf(asset, base),
          ),
        text,
      );
    const [completeFile, aloneFile] = [fileOf(file), fileOf(alone)];
    const sheet: PublishedSheet = {
      id,
      path: base + encodePath(key),
      css: withFullUrls(aloneFile.body),
      mapComment: '',
      classes: Object.fromEntries(
        Object.entries(classes ?? {}).map(([name, value]) => [name, withFullUrls(value)]),
      ),
      isScoped: classes !== undefined,
      imports: imports.map((each) => this.#publish(each, base)),
      hash: aloneFile.hash,
      complete: () => completeFile,
      alone: () => aloneFile,
      details: () => ({ files: [], warnings: [] }),
    };
    this.#published.set(key, { base, sheet });
    return sheet;
  }

  #read(name: string): Buffer {
    const file = path.join(this.#folder, name);
    if (!this.#contents.has(name)) {
      if (!fs.existsSync(file))
        throw new StyleError('not-found', 'The manifest lists this file, but it is missing.', {
          file,
        });
      this.#contents.set(name, fs.readFileSync(file));
    }
    return this.#contents.get(name)!;
  }
}

function urlOf(name: string, base: string): string {
  return base + INTERNAL_PREFIX + encodePath(name);
}
