// The server's side of live updates. File changes come in from the `SheetStore`, and watch messages
// from open pages, by WebSocket (`UpdateSocket`) or plain HTTP (`Mailboxes`). Each connection has a
// `Page`, which sends out updates for the sheets that it holds.
import type { Server } from 'node:net';
import type { Base, PageBase } from '../http/base.ts';
import type { Incoming, Reply } from '../http/exchange.ts';
import type { Guards } from '../http/guards.ts';
import type { LiveCatalog } from '../http/live-catalog.ts';
import { problem } from '../http/respond.ts';
import { EVERY_PATH } from '../store/changes.ts';
import type { Logger } from '../store/logger.ts';
import type { Connect } from './connection.ts';
import { Mailboxes } from './mailboxes.ts';
import { Page } from './page.ts';
import { recompileOnChange } from './recompile.ts';
import { UpdateSocket } from './socket.ts';
import { parseWatchMessage } from './watch-message.ts';

export interface LiveOptions {
  base: Base;
  guards: Guards;
  logger: Logger;
  poll?: number;
}

/** Keeps open pages current. Nothing is watched until a server is attached or a page connects. */
export class LiveUpdates {
  readonly #catalog: LiveCatalog;
  readonly #options: LiveOptions;
  readonly #pages = new Set<Page>();
  readonly #mailboxes = new Mailboxes((base, send) => this.#connect(base, send));
  #socket?: UpdateSocket;
  #poller?: NodeJS.Timeout;
  #state: 'idle' | 'watching' | 'closed' = 'idle';

  constructor(catalog: LiveCatalog, options: LiveOptions) {
    this.#catalog = catalog;
    this.#options = options;
  }

  attach(server: Server): void {
    if (this.#state === 'closed') return;
    const { base, guards } = this.#options;
    (this.#socket ??= new UpdateSocket(this.#connect, base, guards)).attach(server);
    this.#watch();
  }

  async answer(request: Incoming, base: PageBase): Promise<Reply> {
    if (this.#state === 'closed') return problem(503, 'The style server is closed.');
    return this.#mailboxes.answer(request, base, !!this.#socket);
  }

  close(): void {
    this.#state = 'closed';
    clearTimeout(this.#poller);
    this.#socket?.close();
    this.#mailboxes.close();
  }

  readonly #connect: Connect = (base, send) => {
    this.#watch();
    const page = new Page(this.#catalog, base, (message) => send(JSON.stringify(message)));
    this.#pages.add(page);
    return {
      receive(text) {
        const message = parseWatchMessage(parseJson(text));
        if (message) page.watch(message.watches);
      },
      close: () => {
        this.#pages.delete(page);
        page.close();
      },
    };
  };

  #watch(): void {
    if (this.#state !== 'idle') return;
    this.#state = 'watching';
    const { store } = this.#catalog;
    const { logger, poll } = this.#options;
    recompileOnChange(store, logger);
    store.onChange((change) => {
      for (const page of this.#pages) page.sync(change);
    });
    store.watch();
    if (poll === undefined) return;
    // The timer restarts after each check, so that a slow disk cannot take all the server's time.
    this.#poller = setTimeout(() => {
      void store.check([EVERY_PATH]);
      this.#poller!.refresh();
    }, poll).unref();
  }
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
