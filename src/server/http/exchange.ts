import type { IncomingHttpHeaders } from 'node:http';
import type { Server } from 'node:net';

/** A request, whichever kind of server took it. */
export interface Incoming {
  method: string;
  /** Still percent-encoded, and without `mount`. */
  path: string;
  /** What a router has cut from the front of the path. */
  mount: string;
  query: URLSearchParams;
  headers: IncomingHttpHeaders;
  isSecure: boolean;
  /** Unknown behind `fetch`. */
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

/** What is the fault of neither the request nor a stylesheet. It goes to the app's error handling. */
export interface Failure {
  error: unknown;
  headers: Record<string, string>;
}
