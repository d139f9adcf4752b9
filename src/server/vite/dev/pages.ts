import { resolve } from 'node:path';
import type { NormalizedHotChannelClient, Update } from 'vite';
import { type UpdateMessage, VITE_EVENT } from '../../../shared/messages.ts';
import type { ViteUpdate } from '../../../shared/vite-messages.ts';
import { inFull } from '../../cascade/cascade.ts';
import type { ImportOrder } from '../../cascade/import-order.ts';
import type { SheetSource } from '../../compile/read/source.ts';
import { Page } from '../../live/page.ts';
import { parseWatchMessage } from '../../live/watch-message.ts';
import type { Change } from '../../store/changes.ts';
import { rootPathOf } from '../html.ts';
import type { Wrapper } from '../requests.ts';
import { isBundled } from './bundled.ts';
import { appliedBy, ImportGraph } from './graph.ts';
import { groupOrders } from './groups.ts';
import { parseWrapperId } from './ids.ts';
import type { DevServer } from './server.ts';

interface OpenPage {
  page: Page;
  /** The page's entry scripts, as paths from Vite's root. */
  entries: string[];
  /** The paths of the sheets that the page has reported. */
  held: Set<string>;
  /** More entry scripts, found by walking up the imports from the page's sheets. */
  foundRoots: string[];
  /** The sheets that `#modulesOn` has accounted for, so that it need not seek an entry for them. */
  reached: WeakSet<SheetSource>;
  sentOrder?: string;
  /**
   * Counts the calls of `#sendOrder` for this page, so that an earlier call stops when a later one
   * starts.
   */
  turn: number;
}

const cssUpdate = (path: string): Update => ({
  type: 'css-update',
  path,
  acceptedPath: path,
  timestamp: Date.now(),
});

/**
 * Tracks the open pages that run the runtime, and sends them updates and their sheet order over
 * Vite's socket.
 */
export class Pages {
  readonly #server: DevServer;
  readonly #graph: ImportGraph;
  readonly #open = new Map<NormalizedHotChannelClient, OpenPage>();
  /** The paths of the sheets that pages had when they closed or reloaded. */
  readonly #heldByClosedPages = new Set<string>();

  constructor(server: DevServer) {
    this.#server = server;
    this.#graph = ImportGraph.of(server.client);
    const { hot } = server.client;
    server.onHostedCompiled = ({ file }, hasFailed) => {
      for (const { page } of this.#open.values()) page.recheckFaults(file, hasFailed);
    };
    hot.on(VITE_EVENT, (data, client) => this.#receive(data, client));
    hot.on('vite:client:disconnect', (_data, client) => {
      const open = this.#open.get(client);
      for (const path of open?.held ?? []) this.#heldByClosedPages.add(path);
      open?.page.close();
      this.#open.delete(client);
    });
  }

  /** Sends each open page the sheets that a file change has altered. */
  sync(change: Change): void {
    for (const { page } of this.#open.values()) page.sync(change);
  }

  /**
   * Returns false for a sheet that only closed pages had. A page without the runtime reports
   * nothing, so it is assumed to have every sheet.
   */
  mayHave(source: SheetSource): boolean {
    const { catalog, base, vite } = this.#server;
    const { path } = catalog.found(source, base);
    return (
      !this.#heldByClosedPages.has(path) ||
      [...vite.ws.clients].some((client) => this.#open.get(client)?.held.has(path) ?? true)
    );
  }

  /**
   * Sends each page its order again, since changed imports may move a sheet between a page and a
   * group.
   */
  sendOrders(): void {
    if (isBundled(this.#server.client)) return;
    for (const open of this.#open.values()) void this.#sendOrder(open);
  }

  /** Has Vite's own client reload the links to `path`, in pages without the runtime. */
  refreshLinksTo(path: string): void {
    for (const client of this.#server.vite.ws.clients)
      if (!this.#open.has(client)) client.send({ type: 'update', updates: [cssUpdate(path)] });
  }

  close(): void {
    for (const { page } of this.#open.values()) page.close();
    this.#open.clear();
  }

  #receive(data: unknown, client: NormalizedHotChannelClient): void {
    const message = parseWatchMessage(data);
    if (!message) return;
    const open = this.#open.get(client) ?? this.#connect(client);
    const { base } = this.#server.vite.config;
    for (const url of message.entries?.filter((each) => URL.canParse(each)) ?? []) {
      const { pathname, search } = new URL(url);
      open.entries.push(rootPathOf(pathname, '/', base).replace(/^\/@id\//, '') + search);
    }
    for (const { path } of message.watches) open.held.add(path);
    open.page.watch(message.watches);
    if (!isBundled(this.#server.client)) void this.#sendOrder(open);
  }

  #connect(client: NormalizedHotChannelClient): OpenPage {
    const { catalog, base, vite } = this.#server;
    const { hmr } = vite.config.server;
    const hasOverlay = typeof hmr !== 'object' || hmr.overlay !== false;
    const send = (message: UpdateMessage): void => {
      // Send Vite's update events too, so that an app's listeners fire as with Vite alone.
      const updates = [...message.sheets, ...message.links].map(({ path = '' }) => cssUpdate(path));
      const announce = (event: string): unknown =>
        updates.length > 0 && client.send(event, { type: 'update', updates });
      announce('vite:beforeUpdate');
      client.send(VITE_EVENT, {
        ...message,
        // Changed class names reach their importers through Vite, so no page is told to reload.
        reload: undefined,
        // Make each path absolute, since Vite's overlay links only those to the editor.
        faults: hasOverlay
          ? message.faults.map((each) => ({ ...each, file: resolve(each.file) }))
          : [],
      });
      announce('vite:afterUpdate');
    };
    const page = new Page(catalog, { base, path: vite.config.base }, send);
    const open: OpenPage = {
      page,
      entries: [],
      held: new Set(),
      foundRoots: [],
      reached: new WeakSet(),
      turn: 0,
    };
    this.#open.set(client, open);
    return open;
  }

  async #sendOrder(open: OpenPage): Promise<void> {
    const { client, vite, options } = this.#server;
    const turn = ++open.turn;
    const isLatest = (): boolean => open.turn === turn && [...this.#open.values()].includes(open);
    const byScript = await Promise.all(open.entries.map((each) => this.#graph.idsAt([each])));
    const held = this.#heldWrappers(open);
    const idOf = (wrapper: Wrapper): string => this.#server.sourceFor(wrapper).id;
    while (isLatest()) {
      const { eager, lazy } = this.#modulesOn(open, byScript.flat(), held);
      const orders: Partial<ViteUpdate> = {
        order: appliedBy(this.#served([...eager, ...lazy])).map(idOf),
        eagerCount: appliedBy(this.#served(eager)).length,
        groups: groupOrders(client, idOf),
        ends: byScript.map(
          ([script]) => appliedBy(eager.slice(0, eager.indexOf(script!) + 1)).length,
        ),
      };
      const text = JSON.stringify(orders);
      if (text !== open.sentOrder) open.page.flush(orders);
      open.sentOrder = text;

      // Look ahead only if the page has two or more lazy sheets, since unloaded modules can change
      // only the order among those. Skip it under a framework, which orders its routes' CSS itself.
      const isOrdered = options.order !== 'chunks' && vite.config.appType !== 'custom';
      if (!isOrdered || lazy.filter((id) => held.has(id)).length < 2) return;
      await client.waitForRequestsIdle();
      const earlier = lazy.slice(
        0,
        lazy.findLastIndex((id) => held.has(id)),
      );
      if (!isLatest() || !(await this.#graph.lookAhead(earlier))) return;
    }
  }

  /**
   * Keeps the modules that are in Vite's graph. No page can have one that only `lookAhead` found.
   */
  #served(ids: string[]): string[] {
    return ids.filter((id) => this.#server.client.moduleGraph.getModuleById(id));
  }

  /**
   * Returns a page's modules in import order. A framework may start modules from an inline script,
   * which is not among `entries`, so the entries above any sheet that they miss are added.
   */
  #modulesOn(
    open: OpenPage,
    entries: string[],
    held: Map<string, SheetSource>,
  ): ImportOrder<string> {
    const order = this.#graph.pageModules([...entries, ...open.foundRoots]);
    for (const id of this.#served(inFull(order))) {
      const wrapper = parseWrapperId(id);
      if (wrapper) open.reached.add(this.#server.sourceFor(wrapper));
    }
    const unreached = [...held].filter(([, source]) => !open.reached.has(source));
    if (unreached.length === 0) return order;
    for (const [, source] of unreached) open.reached.add(source);
    open.foundRoots.push(...this.#graph.entriesAbove(unreached.map(([id]) => id)));
    return this.#modulesOn(open, entries, held);
  }

  /**
   * Maps the `apply` wrapper of each of a page's sheets to its source, in the order the page got
   * them.
   */
  #heldWrappers({ held }: OpenPage): Map<string, SheetSource> {
    const { catalog, client, base } = this.#server;
    const byPath = new Map<string, [string, SheetSource]>();
    for (const id of client.moduleGraph.idToModuleMap.keys()) {
      const [wrapper] = appliedBy([id]);
      const source = wrapper && this.#server.sourceFor(wrapper);
      if (source) byPath.set(catalog.found(source, base).path, [id, source]);
    }
    return new Map([...held].map((path) => byPath.get(path)).filter((each) => each !== undefined));
  }
}
