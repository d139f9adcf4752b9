import type { EventEmitter } from 'node:events';
import type { IncomingMessage } from 'node:http';
import type { Duplex } from 'node:stream';
import { type WebSocket, WebSocketServer } from 'ws';
import { MAX_MESSAGE_BYTES } from '../../shared/messages.ts';
import { SOCKET_ROUTE } from '../../shared/urls.ts';
import type { Base } from '../http/base.ts';
import type { Guards } from '../http/guards.ts';
import type { LiveCatalog } from '../http/live-catalog.ts';
import { Page } from './page.ts';
import { parseWatchMessage } from './watch-message.ts';
import type { PageBase } from './watched.ts';

/** A page that falls this far behind is dropped. It catches up when it connects again. */
const MAX_UNREAD_BYTES = 4 * 1024 * 1024;

/** The update socket, on the host's own servers. Other upgrade requests are left alone. */
export class UpdateSocket {
  readonly #sockets = new WebSocketServer({ noServer: true, maxPayload: MAX_MESSAGE_BYTES });
  readonly #pages = new Set<Page>();
  readonly #detachers = new Map<EventEmitter, () => void>();
  readonly #catalog: LiveCatalog;
  readonly #base: Base;
  readonly #guards: Guards;

  constructor(catalog: LiveCatalog, base: Base, guards: Guards) {
    this.#catalog = catalog;
    this.#base = base;
    this.#guards = guards;
    catalog.store.onChange((change) => {
      for (const page of this.#pages) page.sync(change);
    });
  }

  attach(server: EventEmitter): void {
    if (this.#detachers.has(server)) return;
    const onUpgrade = (request: IncomingMessage, socket: Duplex, head: Buffer): void => {
      const [path = ''] = (request.url ?? '').split('?');
      const base =
        path.endsWith(`/${SOCKET_ROUTE}`) &&
        this.#base.forSocket(path.slice(0, -SOCKET_ROUTE.length));
      if (base) void this.#accept(request, socket, head, base);
      // With no listener at all Node would have answered; with ours alone, the request would hang.
      else if (server.listenerCount('upgrade') === 1) refuse(socket, '404 Not Found');
    };
    server.on('upgrade', onUpgrade);
    this.#detachers.set(server, () => server.off('upgrade', onUpgrade));
  }

  close(): void {
    for (const detach of this.#detachers.values()) detach();
    for (const socket of this.#sockets.clients) socket.terminate();
    this.#sockets.close();
  }

  async #accept(
    request: IncomingMessage,
    socket: Duplex,
    head: Buffer,
    base: PageBase,
  ): Promise<void> {
    socket.on('error', () => socket.destroy());
    const isAllowed = await this.#guards.allowsSocket(request).catch(() => false);
    if (!isAllowed) return refuse(socket, '403 Forbidden');
    this.#sockets.handleUpgrade(request, socket, head, (webSocket) => this.#serve(webSocket, base));
  }

  #serve(socket: WebSocket, base: PageBase): void {
    const page = new Page(this.#catalog, base, (message) => {
      if (socket.bufferedAmount > MAX_UNREAD_BYTES) socket.terminate();
      else socket.send(JSON.stringify(message));
    });
    this.#pages.add(page);
    socket.on('message', (data) => {
      const message = parseWatchMessage(parseJson(String(data)));
      if (message) page.watch(message.watches);
    });
    // ws answers each ping, read or not.
    socket.on('ping', () => socket.bufferedAmount > MAX_UNREAD_BYTES && socket.terminate());
    // ws closes the socket itself, with a code that says why.
    socket.on('error', () => {});
    socket.on('close', () => {
      this.#pages.delete(page);
      page.close();
    });
  }
}

function refuse(socket: Duplex, status: string): void {
  socket
    .on('error', () => {})
    .end(`HTTP/1.1 ${status}\r\nConnection: close\r\nContent-Length: 0\r\n\r\n`, () =>
      socket.destroy(),
    );
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
