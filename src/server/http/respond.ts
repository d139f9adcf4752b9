import type { IncomingMessage, ServerResponse } from 'node:http';
import { HASH_METRIC } from '../../shared/urls.ts';
import { shortHash } from '../compile/support/hash.ts';
import type { Answer } from './catalog.ts';

export function sendAnswer(
  request: IncomingMessage,
  response: ServerResponse,
  answer: Answer,
): void {
  if ('redirect' in answer) {
    response.writeHead(302, { Location: answer.redirect, 'Cache-Control': 'no-store' }).end();
    return;
  }
  const { body, type, isImmutable, hash = shortHash(body) } = answer;
  const etag = `"${hash}"`;
  response.setHeader('ETag', etag);
  response.setHeader(
    'Cache-Control',
    isImmutable ? 'public, max-age=31536000, immutable' : 'no-cache',
  );
  if (!isImmutable) {
    // The one header that a page can read for a <link> or an import: it tells the live client what it has.
    response.setHeader('Server-Timing', answer.metric ?? `${HASH_METRIC};desc="${hash}"`);
    response.setHeader('Timing-Allow-Origin', '*');
  }
  if (request.headers['if-none-match']?.includes(etag)) response.writeHead(304).end();
  else send(request, response, 200, type, body);
}

export function sendProblem(
  request: IncomingMessage,
  response: ServerResponse,
  status: number,
  text: string,
): void {
  response.setHeader('Cache-Control', 'no-store');
  send(request, response, status, 'text/plain; charset=utf-8', `${text}\n`);
}

function send(
  request: IncomingMessage,
  response: ServerResponse,
  status: number,
  type: string,
  body: string | Buffer,
): void {
  response.writeHead(status, {
    'Content-Type': type,
    'Content-Length': Buffer.byteLength(body),
    'X-Content-Type-Options': 'nosniff',
  });
  response.end(request.method === 'HEAD' ? undefined : body);
}
