import type { LiveRecord, UpdateMessage, Watch } from '../../shared/messages.ts';
import { withImports } from '../compile/link/link.ts';
import { toFault } from '../compile/errors/style-error.ts';
import type { PageBase } from '../http/base.ts';
import type { PublishedSheet } from '../http/catalog.ts';
import type { LiveCatalog } from '../http/live-catalog.ts';
import { recordOf } from '../http/page-module.ts';
import type { Change } from '../store/changes.ts';
import { MANY_SHEETS } from '../store/likely-first.ts';
import { WatchList } from './watch-list.ts';
import { type News, Watched } from './watched.ts';

const MAX_WATCHES = 50_000;
/** How long finished updates wait for slower sheets, so that most saves are one message. */
const MAX_BATCH_WAIT_MS = 1000;

/** One connected page: what it holds, and the messages that keep it current. */
export class Page {
  readonly #catalog: LiveCatalog;
  readonly #base: PageBase;
  readonly #send: (message: UpdateMessage) => void;
  readonly #watches = new WatchList();
  /** The unsent news for each watch. Later news replaces earlier. */
  #news = new Map<Watch, News>();
  /** Watches that the server has added by itself. The next message tells the page of them. */
  #serverAddedWatches: Watch[] = [];
  #inProgress = 0;
  #timer?: NodeJS.Timeout;
  #immediate?: NodeJS.Immediate;
  #sentFaults = '[]';
  #owesMessage = false;

  constructor(catalog: LiveCatalog, base: PageBase, send: (message: UpdateMessage) => void) {
    this.#catalog = catalog;
    this.#base = base;
    this.#send = send;
  }

  watch(watches: Watch[]): void {
    // The first watches always get an answer, to clear any faults from before a server restart.
    this.#owesMessage ||= this.#watches.size === 0;
    this.#refresh(watches.flatMap((watch) => this.#add(watch)));
  }

  /** Refreshes the watches that a file change may have affected, and sends the page the result. */
  sync({ files, isEdit }: Change): void {
    this.#owesMessage = true;
    const touched = [...files, ...this.#catalog.store.unsettled().map(({ file }) => file)];
    const candidates = isEdit ? this.#watches.ofFiles(touched) : this.#watches.all();
    this.#refresh(candidates.filter((each) => !each.isSettled()));
  }

  /** Shows or clears the faults of a file's sheets, after a compilation that no change of a file began. */
  recheckFaults(file: string, hasFailed: boolean): void {
    const affected = this.#watches.ofFiles([file]).filter(({ error }) => hasFailed || error);
    if (affected.length > 0) this.#refresh(affected);
  }

  /** Sends the collected news and the current faults, unless there is nothing to tell the page. */
  flush(extra?: Partial<UpdateMessage>): void {
    clearTimeout(this.#timer);
    clearImmediate(this.#immediate);
    this.#timer = this.#immediate = undefined;
    const message: UpdateMessage = {
      type: 'update',
      sheets: [],
      links: [],
      removed: [],
      faults: [],
      ...extra,
    };
    if (this.#serverAddedWatches.length > 0) message.watches = this.#serverAddedWatches.splice(0);
    const sheets = new Map<string, PublishedSheet>();
    for (const [{ path }, news] of this.#news) {
      if (news.kind === 'removed') message.removed.push(path);
      else if (news.kind === 'link') message.links.push({ path, url: news.url });
      else if (news.kind === 'sheet') sheets.set(news.sheet.id, news.sheet);
      if (news.kind === 'text' || (news.kind === 'sheet' && news.hasNewClasses))
        message.reload = true;
    }
    const isWanted = (sheet: PublishedSheet): boolean =>
      sheets.get(sheet.id) === sheet || !this.#watches.has({ as: 'sheet', path: sheet.path });
    message.sheets = withImports(sheets.values()).filter(isWanted).map(toLiveRecord);

    const errors = this.#watches.errors();
    message.faults = [...new Map(errors.map((error) => [error.message, toFault(error)])).values()];
    const faults = JSON.stringify(message.faults);
    if (extra || this.#owesMessage || this.#news.size > 0 || faults !== this.#sentFaults)
      this.#send(message);
    [this.#news, this.#sentFaults, this.#owesMessage] = [new Map(), faults, false];
  }

  close(): void {
    clearTimeout(this.#timer);
    clearImmediate(this.#immediate);
    this.#watches.clear();
  }

  #add(watch: Watch): Watched[] {
    const watched =
      this.#watches.size < MAX_WATCHES && Watched.for(watch, this.#catalog, this.#base);
    if (watched) this.#watches.add(watched);
    return watched ? [watched] : [];
  }

  /** Starts to watch the class names that the server may have put into the page's HTML. */
  #addRenderedNames(candidates: Watched[]): Watched[] {
    const catalog = this.#catalog;
    const linked = candidates.flatMap((watched) => watched.namesWatch() ?? []);
    const unlinked = catalog.renderedNames.unlinked().map(({ source, hash }): Watch => {
      return { as: 'names', path: catalog.found(source, this.#base.base).path, hash };
    });
    const added = [...linked, ...unlinked].filter((watch) => !this.#watches.has(watch));
    this.#serverAddedWatches.push(...added);
    this.#owesMessage ||= added.length > 0;
    return added.flatMap((watch) => this.#add(watch));
  }

  /**
   * Refreshes these watches, and sends their news when the last has finished. It sends earlier if
   * many are still compiling, or after `MAX_BATCH_WAIT_MS`.
   */
  #refresh(candidates: Watched[]): void {
    const stale = [...candidates, ...this.#addRenderedNames(candidates)];
    if (stale.length === 0 && this.#inProgress === 0) return this.flush();
    this.#inProgress += stale.length;
    for (const watched of stale) {
      void watched.refresh().then((news) => {
        this.#watches.reindex(watched);
        if (news) this.#news.set(watched.watch, news);
        if (--this.#inProgress === 0) this.flush();
        else if (news && this.#inProgress >= MANY_SHEETS / 2)
          this.#immediate ??= setImmediate(() => this.flush());
        else this.#timer ??= setTimeout(() => this.flush(), MAX_BATCH_WAIT_MS).unref();
      });
      this.#watches.reindex(watched);
    }
  }
}

function toLiveRecord(sheet: PublishedSheet): LiveRecord {
  return { ...recordOf(sheet), imports: sheet.imports.map(({ id }) => id) };
}
