import type { IncomingMessage, OutgoingHttpHeaders, ServerResponse } from 'node:http';
import { HASH_METRIC } from '../../shared/urls.ts';
import { shortHash } from '../compile/support/hash.ts';
import type { Answer } from './catalog.ts';
import type { Incoming, Reply } from './exchange.ts';

export function replyWith(answer: Answer, request: Pick<Incoming, 'headers'>): Reply {
  if ('redirect' in answer)
    return { status: 302, headers: { Location: answer.redirect, 'Cache-Control': 'no-store' } };
  const { body, type, isImmutable, hash = shortHash(body) } = answer;
  const headers: Reply['headers'] = {
    ETag: `"${hash}"`,
    'Cache-Control': isImmutable ? 'public, max-age=31536000, immutable' : 'no-cache',
  };
  if (!isImmutable) {
    // Tells the live client which version it has loaded. `Server-Timing` is the only header that a
    // page can read for a <link> or an import.
    headers['Server-Timing'] = answer.metric ?? `${HASH_METRIC};desc="${hash}"`;
    headers['Timing-Allow-Origin'] = '*';
  }
  return request.headers['if-none-match']?.includes(headers.ETag!)
    ? { status: 304, headers }
    : withBody(200, type, body, headers);
}

export function problem(status: number, text: string): Reply {
  return withBody(status, 'text/plain; charset=utf-8', `${text}\n`);
}

export function withBody(
  status: number,
  type: string,
  body: string | Buffer,
  headers: Reply['headers'] = { 'Cache-Control': 'no-store' },
): Reply {
  return {
    status,
    body,
    headers: {
      ...headers,
      'Content-Type': type,
      'Content-Length': String(Buffer.byteLength(body)),
      'X-Content-Type-Options': 'nosniff',
    },
  };
}

/** Sets headers on a response. `Vary` is appended, to keep what earlier middleware has set. */
export function setHeaders(response: ServerResponse, headers: Reply['headers']): void {
  for (const [name, value] of Object.entries(headers)) {
    if (name === 'Vary') response.appendHeader(name, value);
    else response.setHeader(name, value);
  }
}

export function sendReply(
  request: IncomingMessage,
  response: ServerResponse,
  reply: Reply,
  overrides: OutgoingHttpHeaders = {},
): void {
  setHeaders(response, reply.headers);
  for (const [name, value] of Object.entries(overrides))
    if (value !== undefined) response.setHeader(name, value);
  response.statusCode = reply.status;
  response.end(request.method === 'HEAD' ? undefined : reply.body);
}

export function sendProblem(
  request: IncomingMessage,
  response: ServerResponse,
  status: number,
  text: string,
): void {
  sendReply(request, response, problem(status, text));
}
