import type { Incoming } from './exchange.ts';
import { handle, type HandlerOptions } from './handler.ts';

/** Adapts `handle` to `Request` and `Response`. Returns undefined if the request is not ours. */
export async function answerFetch(
  request: Request,
  options: HandlerOptions,
): Promise<Response | undefined> {
  const reply = await handle(incomingOf(request), options);
  if (!reply) return undefined;
  if ('error' in reply) throw reply.error;
  const { status, headers, body } = reply;
  return new Response(request.method === 'HEAD' ? null : (body as BodyInit), { status, headers });
}

function incomingOf(request: Request): Incoming {
  const { pathname, searchParams, host, protocol } = new URL(request.url);
  return {
    method: request.method,
    path: pathname,
    mount: '',
    query: searchParams,
    headers: { host, ...Object.fromEntries(request.headers) },
    isSecure: protocol === 'https:',
    onAbort: (listener) => request.signal.addEventListener('abort', listener, { once: true }),
  };
}
