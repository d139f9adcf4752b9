import type { IncomingMessage } from 'node:http';
import type { Server } from 'node:net';
import type { Duplex } from 'node:stream';
import { type WebSocket, WebSocketServer } from 'ws';
import { MAX_MESSAGE_BYTES } from '../../shared/messages.ts';
import { UPDATES_ROUTE } from '../../shared/urls.ts';
import type { Base, PageBase } from '../http/base.ts';
import type { Guards } from '../http/guards.ts';
import { whenClosing } from './closing.ts';
import { type Connect, MAX_UNREAD_BYTES } from './connection.ts';
import { type Claim, claimUpgrades } from './upgrades.ts';

/** Serves the update WebSocket on the app's servers, unseen by the app's own listeners. */
export class UpdateSocket {
  readonly #sockets = new WebSocketServer({ noServer: true, maxPayload: MAX_MESSAGE_BYTES });
  readonly #detachers = new Map<Server, () => void>();
  readonly #connect: Connect;
  readonly #base: Base;
  readonly #guards: Guards;

  constructor(connect: Connect, base: Base, guards: Guards) {
    this.#connect = connect;
    this.#base = base;
    this.#guards = guards;
  }

  attach(server: Server): void {
    if (this.#detachers.has(server)) return;
    this.#detachers.set(
      server,
      claimUpgrades(server, (request) => this.#claim(request, server)),
    );
  }

  close(): void {
    for (const detach of this.#detachers.values()) detach();
    for (const socket of this.#sockets.clients) socket.terminate();
    this.#sockets.close();
  }

  #claim(request: IncomingMessage, server: Server): Claim | undefined {
    const [path = ''] = (request.url ?? '').split('?');
    const base =
      path.endsWith(`/${UPDATES_ROUTE}`) &&
      this.#base.forSocket(path.slice(0, -UPDATES_ROUTE.length));
    if (!base) return undefined;
    const accept = async (socket: Duplex, head: Buffer): Promise<void> => {
      socket.on('error', () => socket.destroy());
      // Ends the socket when the server closes, which would otherwise wait for it. A server that is
      // handed its connections never listens, and needs no such help.
      if (server.listening)
        socket.once(
          'close',
          whenClosing(server, () => socket.destroy()),
        );
      if (await this.#guards.allowsUpdates(request).catch(() => false))
        this.#sockets.handleUpgrade(request, socket, head, (each) => this.#serve(each, base));
      else
        socket.end('HTTP/1.1 403 Forbidden\r\nConnection: close\r\nContent-Length: 0\r\n\r\n', () =>
          socket.destroy(),
        );
    };
    return { isExact: base.isExact, accept };
  }

  #serve(socket: WebSocket, base: PageBase): void {
    const connection = this.#connect(base, (text) => {
      if (socket.bufferedAmount > MAX_UNREAD_BYTES) socket.terminate();
      else socket.send(text);
    });
    socket.on('message', (data) => connection.receive(String(data)));
    // ws answers every ping, so a client that never reads could fill the buffer with pongs.
    socket.on('ping', () => socket.bufferedAmount > MAX_UNREAD_BYTES && socket.terminate());
    // Errors need no handling: ws closes the socket itself, with a code that says why.
    socket.on('error', () => {});
    socket.on('close', () => connection.close());
  }
}
