import type { Watch } from '../../shared/messages.ts';
import { INTERNAL_PREFIX, parseHashedPath } from '../../shared/urls.ts';
import { shortHash } from '../compile/support/hash.ts';
import type { Inputs } from '../compile/read/inputs.ts';
import type { Sheet } from '../compile/link/link.ts';
import { decodePath } from '../compile/support/paths.ts';
import type { SheetSource } from '../compile/read/source.ts';
import type { StyleError } from '../compile/errors/style-error.ts';
import type { PageBase } from '../http/base.ts';
import type { PublishedSheet } from '../http/catalog.ts';
import type { LiveCatalog } from '../http/live-catalog.ts';
import { inlineCss } from '../http/page-module.ts';
import { hashOfNames } from '../http/rendered-names.ts';
import { ALONE, routesMeantBy, stylesheetRoutes } from '../http/routes.ts';

export type News =
  | { kind: 'removed' | 'text' }
  | { kind: 'link'; url: string }
  | { kind: 'sheet'; sheet: PublishedSheet; hasNewClasses: boolean };

/** Tracks the version of one `Watch` of one page, and works out what the page must be sent. */
export class Watched {
  readonly watch: Watch;
  error?: StyleError;
  readonly #catalog: LiveCatalog;
  readonly #base: string;
  readonly #routes: string[];
  readonly #isAlone: boolean;
  #hash?: string;
  #classes?: string;
  #source?: SheetSource;
  #lookup?: Inputs;
  #sheet?: Sheet;
  #isRemoved = false;

  /** Creates a `Watched`, or returns undefined if the path cannot be one of our stylesheets. */
  static for(watch: Watch, catalog: LiveCatalog, page: PageBase): Watched | undefined {
    // A page on another origin watches absolute URLs, even if the `base` option has no origin.
    const origin = page.base === page.path ? /^https?:\/\/[^/]+/.exec(watch.path)?.[0] : undefined;
    const base = (origin ?? '') + page.base;
    const prefix = [base, page.path].find((each) => watch.path.startsWith(each));
    const route = prefix ? decodePath(watch.path.slice(prefix.length).replace(/\?.*/s, '')) : '';
    const hashed =
      route.startsWith(INTERNAL_PREFIX) && route.endsWith('.css')
        ? parseHashedPath(route.slice(INTERNAL_PREFIX.length))
        : undefined;
    const isAlone = !!hashed?.stem.startsWith(ALONE);
    const routes = hashed
      ? stylesheetRoutes(hashed.stem.slice(isAlone ? ALONE.length : 0))
      : routesMeantBy(route);
    if (routes.length === 0) return undefined;
    // `watch.hash` wins over the hash in the URL, since updates may have given the page a newer
    // one.
    return new Watched(
      hashed && watch.as !== 'names' ? { ...watch, hash: watch.hash ?? hashed.hash } : watch,
      catalog,
      base,
      routes,
      isAlone,
    );
  }

  private constructor(
    watch: Watch,
    catalog: LiveCatalog,
    base: string,
    routes: string[],
    isAlone: boolean,
  ) {
    this.watch = watch;
    this.#catalog = catalog;
    this.#base = base;
    this.#routes = routes;
    this.#isAlone = isAlone;
    this.#hash = watch.hash;
  }

  /** The source file that the watched path led to at the last lookup, if any. */
  get file(): string | undefined {
    return this.#source?.file;
  }

  /**
   * If this is a link to a module whose class names were rendered, returns a watch on the names.
   */
  namesWatch(): Watch | undefined {
    const source = this.watch.as === 'link' ? this.#findSource() : undefined;
    const hash = source && this.#catalog.renderedNames.forLinkTo(source);
    return hash ? { as: 'names', path: this.watch.path, hash } : undefined;
  }

  /** Whether the path still leads to the same source, and its compiled sheet is still current. */
  isSettled(): boolean {
    return (
      !!this.#lookup?.isFresh() &&
      (this.#source ? !!this.#sheet && this.#catalog.store.isCurrent(this.#sheet) : true)
    );
  }

  /**
   * Compiles the sheet if needed, and returns what the page must be told, if anything. Calls may
   * overlap: each ends with the newest content, and only one returns the news.
   */
  async refresh(): Promise<News | undefined> {
    const { store } = this.#catalog;
    const source = this.#findSource();
    if (!source) {
      this.error = undefined;
      // A path with no known hash is not reported as removed: another handler may be serving it.
      const isNews = this.#hash !== undefined && !this.#isRemoved;
      this.#isRemoved ||= isNews;
      return isNews ? { kind: 'removed' } : undefined;
    }
    try {
      if (this.watch.path.endsWith('?raw'))
        return this.#recordVersion(shortHash(this.#lookup!.readRaw(source.file)), { kind: 'text' });
      const before = this.#sheet ?? store.lastGood(source);
      if (before?.hash === this.#hash) this.#classes ??= before && namesOf(before);
      const sheet = await store.get(source);
      if (source.key !== this.#source?.key) return undefined;
      [this.#sheet, this.error] = [sheet, undefined];
      return this.#newsOf(sheet);
    } catch (error) {
      if (!store.exists(source) && source.key === this.#source?.key) return this.refresh();
      if (source.key === this.#source?.key)
        this.error = store.reporter.failed(source.key, error as StyleError);
      return undefined;
    }
  }

  #findSource(): SheetSource | undefined {
    const { store } = this.#catalog;
    let sources: SheetSource[] = [];
    try {
      sources = this.#catalog.sourcesAt(this.#routes, (this.#lookup = store.inputs()));
    } catch {
      // A forbidden path is treated as a missing one.
    }
    // A hashed URL keeps its source, even if another with the same stem appears (`a.css`,
    // `a.scss`).
    const isHashed = this.watch.path.includes(INTERNAL_PREFIX);
    const known =
      isHashed &&
      (sources.find(({ key }) => key === this.#source?.key) ??
        sources.find((each) => store.lastGood(each)));
    const source = known || sources[0];
    if (source?.key !== this.#source?.key) this.#sheet = undefined;
    return (this.#source = source);
  }

  #newsOf(sheet: Sheet): News | undefined {
    const published = this.#catalog.publisher.publish(sheet, this.#base);
    if (this.watch.as === 'inline')
      return this.#recordVersion(shortHash(inlineCss(published)), { kind: 'text' });
    if (this.watch.as === 'names') {
      // Notes the new names as rendered. If the app keeps rendering names that it cached, the page
      // would otherwise reload for ever.
      this.#catalog.renderedNames.note(sheet.source, published.classes);
      return this.#recordVersion(hashOfNames(published.classes), { kind: 'text' });
    }
    if (this.watch.as === 'link') {
      const { hash, url } = this.#isAlone ? published.alone() : published.complete();
      return this.#recordVersion(hash, { kind: 'link', url });
    }
    const classes = namesOf(sheet);
    const before = this.#classes;
    this.#classes = classes;
    const hasNewClasses =
      before === undefined
        ? this.#hash === undefined && Object.keys(sheet.classes).length > 0
        : before !== classes;
    return this.#recordVersion(sheet.hash, { kind: 'sheet', sheet: published, hasNewClasses });
  }

  /** Records `hash` as the page's version, and returns `news` unless the page had it already. */
  #recordVersion(hash: string, news: News): News | undefined {
    const isNews = hash !== this.#hash || this.#isRemoved;
    [this.#hash, this.#isRemoved] = [hash, false];
    return isNews ? news : undefined;
  }
}

/**
 * Sums up what a page's scripts hold of a sheet: its class names and its id. The id is included
 * because it changes with the package's name or version.
 */
function namesOf({ source, classes }: Sheet): string {
  return `${source.id} ${hashOfNames(classes)}`;
}
