// The protocol of live updates. A page sends a `WatchMessage` with the sheets and versions that it
// holds, and the server sends an `UpdateMessage` with those that have changed. Both the browser and
// the server import this folder, so it imports nothing from either.
import type { SheetRecord } from './record.ts';

/** The event name of both messages on Vite's socket. Our own socket sends them as plain JSON. */
export const VITE_EVENT = 'styleroots';

/** The server closes a socket that sends a longer message, so clients split theirs. */
export const MAX_MESSAGE_BYTES = 64 * 1024;

/** A `StyleError` as data. */
export interface StyleFault {
  message: string;
  file: string;
  line?: number;
  column?: number;
  frame?: string;
}

/** A stylesheet that a page wants updates for, and the version that the page has now. */
export interface Watch {
  /**
   * `sheet`: a record. `link`: a stylesheet's URL. `inline`: a `?inline` or `?raw` string.
   * `names`: the class names of a module, which the server has put into the page's HTML.
   */
  as: 'sheet' | 'link' | 'inline' | 'names';
  /** A record's `path`, or a URL's pathname. Paths that are not the server's are ignored. */
  path: string;
  /** The page's version, if it knows it. For a hashed URL, the default is the hash in the URL. */
  hash?: string;
}

/** Page to server: adds to the page's watches. The server updates outdated ones at once. */
export interface WatchMessage {
  type: 'watch';
  watches: Watch[];
  /** Under Vite: the URLs of the page's module scripts, where the import order starts. */
  entries?: string[];
}

export interface LiveRecord extends SheetRecord {
  /** The ids of the sheets that it composes from. Any that the page lacks are sent before it. */
  imports: string[];
}

/**
 * Server to page. It is sent after every file change, even if it is empty, because the page then
 * searches for links that it does not watch yet.
 */
export interface UpdateMessage {
  type: 'update';
  /** New versions, and sheets whose deleted file has come back. */
  sheets: LiveRecord[];
  /** Each changed link's watched `path`, and its new hashed `url`. It stays watched as `path`. */
  links: { path: string; url: string }[];
  /** Watched paths whose file is deleted. If it returns, `sheets` or `links` has it again. */
  removed: string[];
  /** All current errors in the sheets that this page watches. An empty list clears the overlay. */
  faults: StyleFault[];
  /** With no bundler: the page must reload, since class names or text that it uses have changed. */
  reload?: boolean;
  /** Watches that the server has added by itself. The page sends them back when it reconnects. */
  watches?: Watch[];
  /** Under Vite: the ids of all the sheets that the page's imports reach, in order. */
  order?: string[];
}

/**
 * The server's answer to a page that has no socket. Such a page sends GET requests to the socket's
 * URL, and each answer is one server-sent event. A page whose id has expired gets status 410.
 */
export interface HttpAnswer {
  /** Answers a request with no query: whether the server has a WebSocket to try. */
  hasSocket?: boolean;
  /** Answers `?open` with an id for the page. `?page=<id>&send=…` then sends a `WatchMessage`. */
  page?: string;
  /** Answers `?page=<id>`. With `&wait`, the server may hold the request until it has a message. */
  messages?: UpdateMessage[];
  /** False if the server did not offer to hold the request, so the page pauses before the next. */
  mayWait?: boolean;
}
