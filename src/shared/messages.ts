import type { SheetRecord } from './record.ts';

/** The event name of both messages on Vite's socket. Our own socket sends them bare, as JSON. */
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

/** One thing that a page holds, and the version that it holds. */
export interface Watch {
  /**
   * `sheet`: a record. `link`: a stylesheet's URL. `inline`: a `?inline` or `?raw` string.
   * `names`: the class names of a module, which the server has put into the page's HTML.
   */
  as: 'sheet' | 'link' | 'inline' | 'names';
  /** A record's `path`, or a URL's pathname. Paths that are not the server's are ignored. */
  path: string;
  /** Left out where the page cannot tell. A hashed URL needs none. */
  hash?: string;
}

/** Page to server. Adds to what the socket watches; whatever is outdated is answered at once. */
export interface WatchMessage {
  type: 'watch';
  watches: Watch[];
  /** Under Vite: the URLs of the page's module scripts, where the import order starts. */
  entries?: string[];
}

export interface LiveRecord extends SheetRecord {
  /** Ids of the sheets that it composes from. Those that are new to the page come before it. */
  imports: string[];
}

/** Server to page. Sent after every change, even an empty one: a cue to look for new links. */
export interface UpdateMessage {
  type: 'update';
  /** New versions, and sheets whose deleted file has come back. */
  sheets: LiveRecord[];
  /** `path` as it was watched; `url` is hashed, and from now on counts as watched under `path`. */
  links: { path: string; url: string }[];
  /** Watched paths whose file is gone. They stay watched, and return through the lists above. */
  removed: string[];
  /** All that is wrong now with what this page watches. Empty clears the overlay. */
  faults: StyleFault[];
  /** With no bundler: a class name or a string that the page imported has changed. */
  reload?: boolean;
  /** What the server watches unasked. The page names these when it connects again. */
  watches?: Watch[];
  /** Under Vite: the ids of all the sheets that the page's imports reach, in order. */
  order?: string[];
}

/**
 * With no socket, a page sends GET requests to the socket's URL. The query says what it asks, and
 * the answer is one server-sent event. A page that the server has forgotten gets 410.
 */
export interface HttpAnswer {
  /** For no query: whether the socket is worth trying. */
  hasSocket?: boolean;
  /** For `open`: names the page from now on. `page=…&send=…` carries a `WatchMessage`. */
  page?: string;
  /** For `page=…`. With `wait`, the server may hold the answer until there is one. */
  messages?: UpdateMessage[];
  /** False where it would not have waited, so the page pauses before it asks again. */
  mayWait?: boolean;
}
