import { resolve } from 'node:path';
import type { EnvironmentModuleNode as Module, NormalizedHotChannelClient } from 'vite';
import { type UpdateMessage, VITE_EVENT } from '../../../shared/messages.ts';
import type { ViteUpdate } from '../../../shared/vite-messages.ts';
import type { SheetSource } from '../../compile/read/source.ts';
import { Page } from '../../live/page.ts';
import { parseWatchMessage } from '../../live/watch-message.ts';
import type { Change } from '../../store/changes.ts';
import { rootPathOf } from '../html.ts';
import type { ImportOrder } from '../import-order.ts';
import type { Wrapper } from '../requests.ts';
import { isBundled } from './bundled.ts';
import { appliedBy, ImportGraph } from './graph.ts';
import { groupOrders } from './groups.ts';
import { parseWrapperId } from './ids.ts';
import type { DevServer } from './server.ts';

interface OpenPage {
  page: Page;
  /** Where its import order starts, as paths from the root. */
  entries: string[];
  /** The paths of the sheets that it has. */
  held: Set<string>;
  foundRoots: Module[];
  /** The sheets that its imports lead to, or once did: in any form, or by composing from them. */
  reached: WeakSet<SheetSource>;
  sentOrder?: string;
}

/** The pages on Vite's socket that run the runtime. */
export class Pages {
  readonly #server: DevServer;
  readonly #graph: ImportGraph;
  readonly #open = new Map<NormalizedHotChannelClient, OpenPage>();

  constructor(server: DevServer) {
    this.#server = server;
    this.#graph = ImportGraph.of(server.client);
    const { hot } = server.client;
    hot.on(VITE_EVENT, (data, client) => this.#receive(data, client));
    hot.on('vite:client:disconnect', (_data, client) => {
      this.#open.get(client)?.page.close();
      this.#open.delete(client);
    });
  }

  /** Called when files have changed. */
  sync(change: Change): void {
    for (const { page } of this.#open.values()) page.sync(change);
  }

  /** Called when imports have changed, which may move a sheet between a page and a group. */
  sendOrders(): void {
    if (isBundled(this.#server.client)) return;
    for (const open of this.#open.values()) void this.#sendOrder(open);
  }

  /** A page without the runtime has its links swapped by Vite's own client. */
  refreshLinksTo(path: string): void {
    const update = { type: 'css-update', path, acceptedPath: path, timestamp: Date.now() } as const;
    for (const client of this.#server.vite.ws.clients)
      if (!this.#open.has(client)) client.send({ type: 'update', updates: [update] });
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
    // Changed class names reach their importers through Vite, so no page is told to reload.
    const send = (message: UpdateMessage): void =>
      client.send(VITE_EVENT, {
        ...message,
        reload: undefined,
        // Vite's overlay links only whole paths to the editor.
        faults: hasOverlay
          ? message.faults.map((each) => ({ ...each, file: resolve(each.file) }))
          : [],
      });
    const page = new Page(catalog, { base, path: vite.config.base }, send);
    const open: OpenPage = {
      page,
      entries: [],
      held: new Set(),
      foundRoots: [],
      reached: new WeakSet(),
    };
    this.#open.set(client, open);
    return open;
  }

  async #sendOrder(open: OpenPage): Promise<void> {
    const server = this.#server;
    const byScript = await Promise.all(open.entries.map((each) => this.#graph.modulesAt([each])));
    const entries = byScript.flat();
    const held = this.#heldModules(open);
    for (let isComplete = false; !isComplete && [...this.#open.values()].includes(open);) {
      const { eager, lazy } = this.#orderOn(open, entries, held);
      const idOf = (wrapper: Wrapper): string => server.sourceFor(wrapper).id;
      const orders: Partial<ViteUpdate> = {
        order: appliedBy([...eager, ...lazy]).map(idOf),
        groups: groupOrders(server.client, idOf),
        ends: byScript.map(
          ([script]) => appliedBy(eager.slice(0, eager.indexOf(script!) + 1)).length,
        ),
      };
      const text = JSON.stringify(orders);
      if (text !== open.sentOrder) open.page.flush(orders);
      open.sentOrder = text;
      // A lazy module that has not loaded may import one of the page's sheets earlier than the
      // one that brought it, and a build would know that. In a framework, those are all its routes.
      const earlier = lazy.slice(0, lazy.findLastIndex((each) => held.has(each)) + 1);
      isComplete = server.vite.config.appType === 'custom' || !(await this.#graph.explore(earlier));
    }
  }

  /** A framework may start its modules from an inline script. They are found from their sheets. */
  #orderOn(open: OpenPage, entries: Module[], held: Map<Module, SheetSource>): ImportOrder<Module> {
    const order = this.#graph.order([...entries, ...open.foundRoots]);
    for (const { id } of [...order.eager, ...order.lazy]) {
      const wrapper = parseWrapperId(id);
      if (wrapper) open.reached.add(this.#server.sourceFor(wrapper));
    }
    const strays = [...held].filter(([, source]) => !open.reached.has(source));
    if (strays.length === 0) return order;
    for (const [, source] of strays) open.reached.add(source);
    open.foundRoots.push(...this.#graph.rootsAbove(strays.map(([module]) => module)));
    return this.#orderOn(open, entries, held);
  }

  /** The wrappers that apply the page's sheets, with their sources, in the order in which it got them. */
  #heldModules({ held }: OpenPage): Map<Module, SheetSource> {
    const { catalog, client, base } = this.#server;
    const byPath = new Map<string, [Module, SheetSource]>();
    for (const module of client.moduleGraph.idToModuleMap.values()) {
      const [wrapper] = appliedBy([module]);
      const source = wrapper && this.#server.sourceFor(wrapper);
      if (source) byPath.set(catalog.found(source, base).path, [module, source]);
    }
    return new Map([...held].map((path) => byPath.get(path)).filter((each) => each !== undefined));
  }
}
