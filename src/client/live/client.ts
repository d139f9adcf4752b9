// The browser's side of live updates. `LiveClient` reports the page's sheets and links to the
// server as `WatchMessage`s, and applies the `UpdateMessage`s that come back. `socket.ts` connects
// it to the middleware, and `vite.ts` to Vite.
import {
  MAX_MESSAGE_BYTES,
  type UpdateMessage,
  type Watch,
  type WatchMessage,
} from '../../shared/messages.ts';
import { parseHashedPath } from '../../shared/urls.ts';
import type { RuntimeSheet } from '../sheet.ts';
import { known, liveHooks, sheetOf, sheets } from '../sheets.ts';
import { styleRoots, type ObservableRoots } from '../style-roots.ts';
import { batches } from './batches.ts';
import { LiveLinks } from './links.ts';

const keyOf = ({ as, path }: Watch): string => `${as} ${path}`;

/**
 * Removes `sheet` from the imports of every sheet that it is about to import, directly or not. If
 * two sheets swap which composes from which, the outdated import would otherwise form a cycle.
 */
function breakImportCycles(sheet: RuntimeSheet, imports: RuntimeSheet[]): void {
  const reached = new Set(imports);
  for (const other of reached) {
    other.imports = other.imports.filter((each) => each !== sheet);
    for (const each of other.imports) reached.add(each);
  }
}

/** Tells a server what the page holds, and applies its updates. The caller supplies a transport. */
export class LiveClient {
  #send: (message: WatchMessage) => void;
  #links: LiveLinks;
  #watches = new Map<string, Watch>();
  #unsent = new Map<string, Watch>();

  /** `origin` is the style server's origin. `send` may drop messages while it has no connection. */
  constructor(origin: string, send: (message: WatchMessage) => void) {
    this.#send = send;
    this.#links = new LiveLinks(origin, (watch) => this.watchIfNew(watch));

    liveHooks.onDefine = (sheet, { id, path, hash }, imports) => {
      sheet.isRemoved = false;
      breakImportCycles(sheet, imports);
      if (!path) return;
      sheet.hash = hash;
      this.#links.markAs(id, path);
      this.watch({ as: 'sheet', path, hash });
    };
    for (const { path, hash } of known.values()) if (path) this.watch({ as: 'sheet', path, hash });
    (styleRoots as ObservableRoots)._listeners.add(() => this.#links.schedule());
  }

  /** Adds or updates a watch. Changes are sent together, after the current task. */
  watch(watch: Watch): void {
    const key = keyOf(watch);
    const previous = this.#watches.get(key);
    if (previous && previous.hash === watch.hash) return;
    if (!this.#unsent.size) setTimeout(() => this.#unsent.size && this.#flush(this.#unsent));
    this.#watches.set(key, watch);
    this.#unsent.set(key, watch);
  }

  /** Adds a watch unless there is one, for callers whose hash may be older than the last update. */
  watchIfNew(watch: Watch): void {
    if (!this.#watches.has(keyOf(watch))) this.watch(watch);
  }

  /** Sends all the watches, for a new connection. It sends a message even if there are none. */
  announce(entries?: string[]): void {
    this.#flush(this.#watches, entries);
  }

  apply(message: UpdateMessage): void {
    if (message.reload) return location.reload();

    // The server knows the versions that it sends, so they are noted and not reported back.
    for (const { imports, ...record } of message.sheets) {
      if (record.path) this.#note({ as: 'sheet', path: record.path, hash: record.hash });
      sheets.define(record, imports.map(sheetOf));
    }
    for (const { path, url } of message.links) {
      this.#note({ as: 'link', path, hash: parseHashedPath(url.replace(/[?#].*/s, ''))?.hash });
    }
    for (const watch of message.watches ?? []) {
      if (!this.#watches.has(keyOf(watch))) this.#note(watch);
    }

    const removed = new Set(message.removed);
    for (const sheet of known.values()) {
      if (!sheet.path || !removed.has(sheet.path)) continue;
      sheet.isRemoved = true;
      sheet._update();
    }
    for (const { as, path } of this.#watches.values()) {
      // No file has the hash 'removed', so after a reconnection the server sends the file even if
      // it has come back unchanged.
      if ((as === 'sheet' || as === 'link') && removed.has(path))
        this.#note({ as, path, hash: 'removed' });
    }
    this.#links.update(message.links, message.removed);
  }

  #note(watch: Watch): void {
    this.#watches.set(keyOf(watch), watch);
  }

  #flush(watches: Map<string, Watch>, entries?: string[]): void {
    // Half of the server's limit leaves room for the rest of the message.
    for (const batch of batches(watches.values(), MAX_MESSAGE_BYTES / 2)) {
      this.#send({ type: 'watch', watches: batch, entries });
      entries = undefined;
    }
    this.#unsent.clear();
  }
}
