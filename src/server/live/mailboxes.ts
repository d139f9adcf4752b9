import { randomUUID } from 'node:crypto';
import type { PageBase } from '../http/base.ts';
import type { Incoming, Reply } from '../http/exchange.ts';
import { problem, withBody } from '../http/respond.ts';
import { whenClosing } from './closing.ts';
import { type Connect, type Connection, MAX_UNREAD_BYTES } from './connection.ts';

/**
 * Limits the requests held open, because a browser has only six connections to a server for all its
 * tabs. Other pages poll.
 */
const MAX_HELD = 2;
/** How long a request is held open, which is well within the time that proxies allow. */
const HOLD_MS = 20_000;
/** The hold where we cannot see the server close. It is short, since closing waits for it. */
const SHORT_HOLD_MS = 1500;
/** When a silent page is dropped. It exceeds a minute, the pace of timers in a hidden tab. */
const EXPIRY_MS = 90_000;
const MAX_PAGES = 1000;

interface Mailbox {
  connection: Connection;
  unread: string[];
  unreadBytes: number;
  expiry: NodeJS.Timeout;
  /** Ends the request that waits for a message. */
  wake?: () => void;
}

/**
 * Updates over plain HTTP, by the protocol in `shared/messages.ts`. Each answer is complete, so no
 * compression and no proxy can hold a part of it back.
 */
export class Mailboxes {
  readonly #boxes = new Map<string, Mailbox>();
  readonly #connect: Connect;
  #held = 0;

  constructor(connect: Connect) {
    this.#connect = connect;
  }

  async answer(request: Incoming, base: PageBase, hasSocket: boolean): Promise<Reply> {
    const { query } = request;
    const reply = (json: string): Reply => eventReply(request, json);
    if (query.has('open')) return reply(JSON.stringify({ page: this.#open(base) }));
    const id = query.get('page');
    if (id === null) return reply(JSON.stringify({ hasSocket }));

    const box = this.#boxes.get(id);
    box?.expiry.refresh();
    if (box && query.has('send')) {
      box.connection.receive(query.get('send')!);
      return reply('{}');
    }
    box?.wake?.();
    const mayWait = query.has('wait') && this.#held < MAX_HELD;
    if (mayWait && box?.unread.length === 0) await this.#hold(request, id, box);
    if (!box || !this.#boxes.has(id))
      return problem(410, 'The server does not know this page any more. It must connect again.');
    box.unreadBytes = 0;
    return reply(`{"mayWait":${mayWait},"messages":[${box.unread.splice(0).join(',')}]}`);
  }

  close(): void {
    for (const id of this.#boxes.keys()) this.#drop(id);
  }

  #open(base: PageBase): string {
    if (this.#boxes.size >= MAX_PAGES) this.#drop(this.#boxes.keys().next().value!);
    const id = randomUUID();
    const box: Mailbox = {
      unread: [],
      unreadBytes: 0,
      expiry: setTimeout(() => this.#drop(id), EXPIRY_MS).unref(),
      connection: this.#connect(base, (text) => {
        if (box.unreadBytes > MAX_UNREAD_BYTES) return this.#drop(id);
        box.unread.push(text);
        box.unreadBytes += Buffer.byteLength(text);
        box.wake?.();
      }),
    };
    this.#boxes.set(id, box);
    return id;
  }

  #hold(request: Incoming, id: string, box: Mailbox): Promise<void> {
    const server = request.server?.listening ? request.server : undefined;
    return new Promise((resolve) => {
      const wake = (): void => {
        clearTimeout(timer);
        cancelClosingCheck?.();
        box.wake = undefined;
        this.#held--;
        resolve();
      };
      const timer = setTimeout(wake, server ? HOLD_MS : SHORT_HOLD_MS);
      const cancelClosingCheck = server && whenClosing(server, wake);
      box.wake = wake;
      this.#held++;
      request.onAbort(() => box.wake === wake && this.#drop(id));
    });
  }

  #drop(id: string): void {
    const box = this.#boxes.get(id);
    if (!box) return;
    this.#boxes.delete(id);
    clearTimeout(box.expiry);
    box.connection.close();
    box.wake?.();
  }
}

function eventReply({ headers }: Incoming, json: string): Reply {
  const reply = withBody(200, 'text/event-stream; charset=utf-8', `data: ${json}\n\n`);
  // Turns keep-alive off: a polling connection is never idle, so `server.close()` would wait.
  if (headers.connection) reply.headers.Connection = 'close';
  return reply;
}
