import path from 'node:path';
import { INTERNAL_PREFIX } from '../../shared/urls.ts';
import { type Asset, fillAssets } from '../compile/css/assets.ts';
import type { SourceMap } from '../compile/css/mapped-css.ts';
import { shortHash } from '../compile/support/hash.ts';
import { joinCss, joinedMap } from '../compile/link/join.ts';
import { once } from '../compile/support/lazy.ts';
import { filesOf, type Sheet, withImports } from '../compile/link/link.ts';
import { encodePath, relativePath } from '../compile/support/paths.ts';
import type { SheetSource } from '../compile/read/source.ts';
import { mapComment, toSourceMap } from '../emit/source-map.ts';
import type { Access } from '../store/access.ts';
import type { SheetStore } from '../store/store.ts';
import type { CssFile, PublishedSheet } from './catalog.ts';
import { ALONE, routeOf, routeOfFile, withHash } from './routes.ts';

/** Gives compiled sheets and their assets development URLs, and allows requests for those files. */
export class Publisher {
  /** Gives the data URL for a font or an image that is to be inlined. */
  dataUrlOf?: (file: string, suffix: string) => string | undefined;
  readonly #store: SheetStore;
  readonly #access: Access;
  readonly #hasMaps: boolean;
  readonly #published = new WeakMap<Sheet, { base: string; sheet: PublishedSheet }>();
  readonly #assets = new Set<string>();
  /** Sources that are not plain CSS or Sass files, such as style blocks, by their made-up route. */
  readonly #hosted = new Map<string, SheetSource>();

  constructor(store: SheetStore, access: Access, hasMaps: boolean) {
    this.#store = store;
    this.#access = access;
    this.#hasMaps = hasMaps;
  }

  routeOf(source: SheetSource): string {
    const isPlainFile = source.request === undefined && /^(css|scss|sass)$/.test(source.language);
    if (isPlainFile) return routeOf(this.#store.settings.root, source);
    const route = `@hosted/${shortHash(source.id)}/${path.basename(source.file).replace(/[^\w.-]/g, '_')}.css`;
    this.#hosted.set(route, source);
    return route;
  }

  hostedSource(route: string): SheetSource | undefined {
    return this.#hosted.get(route);
  }

  isAsset(file: string): boolean {
    return this.#assets.has(file);
  }

  assetUrl({ file, hash }: Asset, base: string): string {
    const { root, publicDir = root } = this.#store.settings;
    if (!hash) return base + encodePath(relativePath(publicDir, file));
    this.#assets.add(file);
    this.#access.vouchFor(file);
    return base + INTERNAL_PREFIX + encodePath(withHash(routeOfFile(root, file), hash));
  }

  publish(sheet: Sheet, base: string): PublishedSheet {
    const known = this.#published.get(sheet);
    if (known?.base === base) return known.sheet;

    const { source } = sheet;
    const route = this.routeOf(source);
    const aloneRoute = sheet.imports.length > 0 ? ALONE + route : route;
    const fill = (text: string): string =>
      fillAssets(
        text,
        this.#store.settings.root,
        (asset, suffix) =>
          (asset.hash && this.dataUrlOf?.(asset.file, suffix)) ||
          this.assetUrl(asset, base) + suffix,
      );
    const commentFor = (of: string): string =>
      this.#hasMaps ? mapComment(`${base}${INTERNAL_PREFIX}${encodePath(of)}.map`) : '';
    const fileOf = (of: string, css: string): CssFile => {
      const body = css + commentFor(of);
      const hash = shortHash(body);
      return { body, hash, url: base + INTERNAL_PREFIX + encodePath(withHash(of, hash, '.css')) };
    };

    this.#access.vouchFor(source.file);
    const published: PublishedSheet = {
      id: source.id,
      path: base + encodePath(route),
      css: fill(sheet.css),
      mapComment: commentFor(aloneRoute),
      classes: Object.fromEntries(
        Object.entries(sheet.classes).map(([name, value]) => [name, fill(value)]),
      ),
      isScoped: source.isScoped,
      imports: sheet.imports.map((each) => this.publish(each, base)),
      hash: sheet.hash,
      complete: once(() => fileOf(route, joinCss(withImports([published])))),
      alone: once(() => fileOf(aloneRoute, published.css)),
      details: () => ({
        files: filesOf(sheet),
        warnings: sheet.warnings,
        map: this.mapOf([sheet]),
      }),
    };
    this.#published.set(sheet, { base, sheet: published });
    return published;
  }

  /**
   * Returns the source map of `sheets` joined. Its sources are relative to the last sheet's folder,
   * because the map is served from there.
   */
  mapOf(sheets: Sheet[]): SourceMap {
    return toSourceMap(
      joinedMap(sheets),
      path.dirname(sheets.at(-1)!.source.file),
      this.#store.inputs(),
    );
  }
}
