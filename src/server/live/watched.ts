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

/** One thing that one page holds, and what the page must be told to bring it up to date. */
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

  /** Nothing for a path that cannot be ours. */
  static for(watch: Watch, catalog: LiveCatalog, page: PageBase): Watched | undefined {
    // The modules that a page of another origin imports have whole URLs, with or without the option.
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
    // A page that has had updates names a newer version than the one in its first URL.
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

  /** The file that it stands for, if there is one. */
  get file(): string | undefined {
    return this.#source?.file;
  }

  /** For a link to a module whose class names have gone into HTML: the watch on those names. */
  namesWatch(): Watch | undefined {
    const source = this.watch.as === 'link' ? this.#findSource() : undefined;
    const hash = source && this.#catalog.renderedNames.forLinkTo(source);
    return hash ? { as: 'names', path: this.watch.path, hash } : undefined;
  }

  isSettled(): boolean {
    return (
      !!this.#lookup?.isFresh() &&
      (this.#source ? !!this.#sheet && this.#catalog.store.isCurrent(this.#sheet) : true)
    );
  }

  /** Calls may overlap: each ends on the newest content, and news is given once. */
  async refresh(): Promise<News | undefined> {
    const { store } = this.#catalog;
    const source = this.#findSource();
    if (!source) {
      this.error = undefined;
      // A stylesheet that was never ours belongs to some other handler on the same server.
      const isNews = this.#hash !== undefined && !this.#isRemoved;
      this.#isRemoved ||= isNews;
      return isNews ? { kind: 'removed' } : undefined;
    }
    try {
      if (this.watch.path.endsWith('?raw'))
        return this.#moveTo(shortHash(this.#lookup!.readRaw(source.file)), { kind: 'text' });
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
      // Forbidden: as good as absent.
    }
    // A hashed URL stays with its file, even if another of the same stem appears.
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
      return this.#moveTo(shortHash(inlineCss(published)), { kind: 'text' });
    if (this.watch.as === 'names') {
      // A server that renders with names that it kept would otherwise reload its page for ever.
      this.#catalog.renderedNames.note(sheet.source, published.classes);
      return this.#moveTo(hashOfNames(published.classes), { kind: 'text' });
    }
    if (this.watch.as === 'link') {
      const { hash, url } = this.#isAlone ? published.alone() : published.complete();
      return this.#moveTo(hash, { kind: 'link', url });
    }
    const classes = namesOf(sheet);
    const before = this.#classes;
    this.#classes = classes;
    const hasNewClasses =
      before === undefined
        ? this.#hash === undefined && Object.keys(sheet.classes).length > 0
        : before !== classes;
    return this.#moveTo(sheet.hash, { kind: 'sheet', sheet: published, hasNewClasses });
  }

  #moveTo(hash: string, news: News): News | undefined {
    const isNews = hash !== this.#hash || this.#isRemoved;
    [this.#hash, this.#isRemoved] = [hash, false];
    return isNews ? news : undefined;
  }
}

/** What a page's scripts hold of a sheet. An id changes with its package's name or version. */
function namesOf({ source, classes }: Sheet): string {
  return `${source.id} ${hashOfNames(classes)}`;
}
