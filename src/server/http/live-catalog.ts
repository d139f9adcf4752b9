import { existsSync } from 'node:fs';
import fs from 'node:fs/promises';
import { type HashedPath, parseHashedPath } from '../../shared/urls.ts';
import { shortHash } from '../compile/support/hash.ts';
import type { Inputs } from '../compile/read/inputs.ts';
import { withImports } from '../compile/link/link.ts';
import { encodePath, languageOf } from '../compile/support/paths.ts';
import type { SheetSource } from '../compile/read/source.ts';
import type { Access } from '../store/access.ts';
import type { SheetStore } from '../store/store.ts';
import {
  type Answer,
  type Catalog,
  type CssFile,
  Forbidden,
  type Found,
  type PublishedSheet,
} from './catalog.ts';
import { CSS_TYPE, typeOf } from './content-types.ts';
import type { SheetGetter } from '../store/fresh-sheets.ts';
import { Publisher } from './publisher.ts';
import { RenderedNames } from './rendered-names.ts';
import { ALONE, parseRoute, routesMeantBy, stylesheetRoutes } from './routes.ts';
import { sheetToLink } from './tags.ts';

/** Answers from the sources, compiling them as they are asked for. */
export class LiveCatalog implements Catalog {
  readonly store: SheetStore;
  readonly publisher: Publisher;
  readonly renderedNames = new RenderedNames();
  readonly #access: Access;
  readonly #getSheet: SheetGetter;

  constructor(
    store: SheetStore,
    access: Access,
    hasMaps = true,
    getSheet: SheetGetter = (source) => store.getCurrent(source),
  ) {
    this.store = store;
    this.#access = access;
    this.#getSheet = getSheet;
    this.publisher = new Publisher(store, access, hasMaps);
  }

  async byName(name: string, base: string): Promise<Found> {
    const source = await this.store.find(name);
    this.#access.vouchFor(source.file);
    return this.found(source, base);
  }

  async byRoute(route: string, base: string): Promise<Found | undefined> {
    const [source] = await this.#currentSources(routesMeantBy(route));
    return source && this.found(source, base);
  }

  async internalFile(route: string, base: string): Promise<Answer | undefined> {
    const isAlone = route.startsWith(ALONE);
    const rest = isAlone ? route.slice(ALONE.length) : route;
    if (rest.endsWith('.map') && languageOf(rest.slice(0, -4))) {
      const [source] = await this.#currentSources([rest.slice(0, -4)]);
      const sheet = source && (await this.#getSheet(source));
      const map = sheet && this.publisher.mapOf(isAlone ? [sheet] : withImports([sheet]));
      return map && { body: JSON.stringify(map), type: 'application/json', isImmutable: false };
    }
    const hashed = parseHashedPath(rest);
    if (!hashed) return undefined;
    const sheet =
      hashed.extension === '.css' ? await this.#hashedSheet(hashed, isAlone, base) : undefined;
    return sheet ?? this.#asset(hashed, base);
  }

  found(source: SheetSource, base: string): Found {
    const { store, publisher } = this;
    const found: Found = {
      id: source.id,
      path: base + encodePath(publisher.routeOf(source)),
      isScoped: source.isScoped,
      current: () =>
        this.#getSheet(source).then(
          (sheet) => publisher.publish(sheet, base),
          (error) => Promise.reject(store.reporter.failed(source.key, error)),
        ),
      lastGood() {
        const sheet = store.lastGood(source);
        return sheet && publisher.publish(sheet, base);
      },
      namesToRender: async () => {
        const { classes = {} } = (await sheetToLink(found)) ?? {};
        this.renderedNames.note(source, classes);
        return classes;
      },
      raw: () => store.inputs().readRaw(source.file),
    };
    return found;
  }

  /**
   * Returns the sources that exist at these routes, as `inputs` sees them. May throw `Forbidden`.
   */
  sourcesAt(routes: string[], inputs: Inputs): SheetSource[] {
    return routes.flatMap((route) => {
      const hosted = this.publisher.hostedSource(route);
      if (hosted) return hosted;
      const named = parseRoute(this.store.settings.root, route);
      if (!named) throw new Forbidden();
      // Access is checked first, so that a forbidden file is never read or watched.
      if (!this.#access.permits(named.file)) {
        if (existsSync(named.file)) throw new Forbidden();
        return [];
      }
      const file = inputs.findFile(named.file);
      if (file && !this.#access.permits(named.file, file)) throw new Forbidden();
      return file && languageOf(file) ? this.store.sourceOf(file, named.isComposed) : [];
    });
  }

  /**
   * Like `sourcesAt`, but checks the disk for changes first. Routes with no file are filtered out
   * beforehand, so that requests for them cannot fill the store's cache.
   */
  async #currentSources(routes: string[]): Promise<SheetSource[]> {
    const { root } = this.store.settings;
    const plausible = routes.filter((route) => {
      const named = parseRoute(root, route);
      return !named || this.publisher.hostedSource(route) || this.store.mayExist(named.file);
    });
    const inputs = this.store.inputs();
    this.sourcesAt(plausible, inputs);
    await this.store.check(inputs.seen.keys());
    return this.sourcesAt(plausible, this.store.inputs());
  }

  /**
   * Serves the sheet at a hashed URL, or redirects an outdated hash. `a.css` and `a.scss` share a
   * stem, so the hash picks between them. If it matches neither, one that was compiled is
   * preferred.
   */
  async #hashedSheet(
    { stem, hash }: HashedPath,
    isAlone: boolean,
    base: string,
  ): Promise<Answer | undefined> {
    const candidates = (await this.#currentSources(stylesheetRoutes(stem))).map((source) =>
      this.found(source, base),
    );
    const fileOf = (sheet: PublishedSheet): CssFile => (isAlone ? sheet.alone() : sheet.complete());
    const matches = (sheet: PublishedSheet | undefined): boolean =>
      !!sheet && fileOf(sheet).hash === hash;
    candidates.sort((a, b) => Number(!a.lastGood()) - Number(!b.lastGood()));

    const outcomes = await Promise.allSettled(candidates.map((each) => each.current()));
    // While a sheet is broken, a page that is reloaded keeps its last good CSS.
    const match = candidates.map((each) => each.lastGood()).find(matches);
    if (match) return { body: fileOf(match).body, type: CSS_TYPE, isImmutable: true, hash };
    const [first] = outcomes;
    if (first?.status === 'rejected') throw first.reason;
    return first && { redirect: fileOf(first.value).url };
  }

  async #asset({ stem, hash, extension }: HashedPath, base: string): Promise<Answer | undefined> {
    const named = parseRoute(this.store.settings.root, stem + extension);
    if (!named) throw new Forbidden();
    const { file } = named;
    if (!(await fs.stat(file).catch(() => undefined))?.isFile()) return undefined;
    if (!this.#access.permits(file)) throw new Forbidden();
    const body = await fs.readFile(file).catch(() => undefined);
    const current = body && shortHash(body);
    // A matching hash is enough, even if no sheet has named the file since a restart: only a page
    // that had such a sheet can know the hash.
    if (body && current === hash) return { body, type: typeOf(file), isImmutable: true, hash };
    return current && this.publisher.isAsset(file)
      ? { redirect: this.publisher.assetUrl({ file, hash: current }, base) }
      : undefined;
  }
}
