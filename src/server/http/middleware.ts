import type { IncomingMessage, OutgoingHttpHeaders, ServerResponse } from 'node:http';
import type { Server } from 'node:net';
import { messageOf } from '../compile/errors/style-error.ts';
import type { Failure, Incoming, Reply } from './exchange.ts';
import { handle, type HandlerOptions } from './handler.ts';
import { sendProblem, sendReply, setHeaders } from './respond.ts';

export type Middleware = (
  request: IncomingMessage,
  response: ServerResponse,
  next?: (error?: unknown) => void,
) => void;

interface MiddlewareOptions extends HandlerOptions {
  /** Headers to set on every reply. They override our own of the same name. */
  headers?: OutgoingHttpHeaders;
}

/** Adapts `handle` to Connect, Express and `node:http`. */
export function createMiddleware(options: MiddlewareOptions): Middleware {
  return (request, response, given) => {
    const next = given || defaultNext(request, response);
    /** Returns whether the request is still to be answered. */
    const send = (reply: Reply | Failure | undefined): boolean => {
      if (!reply) return true;
      if ('error' in reply) {
        setHeaders(response, reply.headers);
        throw reply.error;
      }
      // The app's own timeout may have answered while the sheet was compiling.
      if (!response.headersSent) sendReply(request, response, reply, options.headers);
      return false;
    };
    const pending = handle(incomingOf(request, response), options);
    if (pending) pending.then(send).then((isUnanswered) => isUnanswered && next(), next);
    else next();
  };
}

/** Stands in for `next` where the middleware is a server's only handler. */
function defaultNext(
  request: IncomingMessage,
  response: ServerResponse,
): (error?: unknown) => void {
  return (error) => {
    if (response.headersSent) response.destroy();
    else if (error) sendProblem(request, response, 500, messageOf(error));
    else sendProblem(request, response, 404, 'Not found.');
  };
}

/**
 * Converts Node's request to an `Incoming`. Connect and Express strip the mount path from `url` and
 * keep it in `originalUrl`, so the difference is the mount.
 */
function incomingOf(
  request: IncomingMessage & { originalUrl?: string },
  response: ServerResponse,
): Incoming {
  const { method = 'GET', url = '/', originalUrl = url, headers } = request;
  const [path = '', ...search] = url.split('?');
  const [originalPath = ''] = originalUrl.split('?');
  // Tools that inject requests into an app give it no real socket.
  const socket = request.socket as { encrypted?: boolean; server?: Server } | undefined;
  return {
    method,
    path,
    mount: originalPath.endsWith(path) ? originalPath.slice(0, -path.length) : '',
    query: new URLSearchParams(search.join('?')),
    headers,
    isSecure: !!socket?.encrypted,
    server: socket?.server,
    onAbort: (listener) => response.once('close', () => response.writableEnded || listener()),
  };
}
