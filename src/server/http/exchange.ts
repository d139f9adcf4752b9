import type { IncomingHttpHeaders } from 'node:http';
import type { Server } from 'node:net';

/** A request, whichever kind of server took it. */
export interface Incoming {
  method: string;
  /** The path, still percent-encoded and without `mount`. */
  path: string;
  /** The prefix that a router has stripped from the path. */
  mount: string;
  query: URLSearchParams;
  headers: IncomingHttpHeaders;
  isSecure: boolean;
  /** The server that took the request. It is unknown for requests through `fetch`. */
  server?: Server;
  /** Calls back if the client leaves before it has its answer. */
  onAbort(listener: () => void): void;
}

/** A response, for any kind of server to send. */
export interface Reply {
  status: number;
  headers: Record<string, string>;
  body?: string | Buffer;
}

/** An unexpected error, not caused by the request or a stylesheet. The app is left to handle it. */
export interface Failure {
  error: unknown;
  headers: Record<string, string>;
}
