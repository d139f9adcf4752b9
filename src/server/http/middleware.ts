import type { IncomingMessage, ServerResponse } from 'node:http';
import { INTERNAL_PREFIX } from '../../shared/urls.ts';
import { languageOf } from '../compile/support/paths.ts';
import { formatError, messageOf, StyleError } from '../compile/errors/style-error.ts';
import { type AnswerOptions, findAnswer, type Question } from './answers.ts';
import type { Base } from './base.ts';
import { Forbidden } from './catalog.ts';
import { type Guards, hostRefusal } from './guards.ts';
import { sendAnswer, sendProblem } from './respond.ts';

export type Middleware = (
  request: IncomingMessage,
  response: ServerResponse,
  next?: (error?: unknown) => void,
) => void;

export interface MiddlewareOptions extends AnswerOptions {
  base: Base;
  guards: Guards;
}

export function createMiddleware(options: MiddlewareOptions): Middleware {
  const { base, guards } = options;

  /** Resolves with whether it has answered. */
  async function respond(
    request: IncomingMessage,
    response: ServerResponse,
    question: Question,
  ): Promise<boolean> {
    const answer = await findAnswer(question, options).catch((error: unknown) => ({ error }));
    if (!answer) return false;
    await guards.setCorsHeaders(request, response);
    // One URL is CSS to a <link> and JavaScript to an import.
    if (!question.route.startsWith(INTERNAL_PREFIX))
      response.appendHeader('Vary', 'Sec-Fetch-Dest');
    if ('error' in answer) sendProblem(request, response, ...toProblem(answer.error));
    else sendAnswer(request, response, answer);
    return true;
  }

  return (request, response, given) => {
    const next = given || lastResort(request, response);
    const question = questionOf(request, base);
    if (!question) next();
    else if (!guards.allowsHost(request)) sendProblem(request, response, 403, hostRefusal(request));
    else respond(request, response, question).then((isAnswered) => isAnswered || next(), next);
  };
}

/** Stands in for `next` where the middleware is a server's only handler. */
function lastResort(request: IncomingMessage, response: ServerResponse): (error?: unknown) => void {
  return (error) => {
    if (response.headersSent) response.destroy();
    else if (error) sendProblem(request, response, 500, messageOf(error));
    else sendProblem(request, response, 404, 'Not found.');
  };
}

/** Throws again what is the fault of neither the request nor a stylesheet. */
function toProblem(error: unknown): [status: number, text: string] {
  if (error instanceof Forbidden)
    return [403, 'This file is outside the "allow" option, or on "deny".'];
  if (!(error instanceof StyleError)) throw error;
  return error.code === 'denied' ? [403, error.message] : [500, formatError(error)];
}

/** Nothing for a request that cannot be ours. */
function questionOf(request: IncomingMessage, base: Base): Question | undefined {
  if (request.method !== 'GET' && request.method !== 'HEAD') return undefined;
  const { path, mount, query } = parseRequest(request);
  const target = base.split(path, mount);
  if (!target || !(target.route.startsWith(INTERNAL_PREFIX) || languageOf(target.route)))
    return undefined;
  return { ...target, query, isImport: request.headers['sec-fetch-dest'] === 'script' };
}

/** Connect and Express cut the mount path from `url`, and keep the whole in `originalUrl`. */
function parseRequest({
  url = '/',
  originalUrl = url,
}: IncomingMessage & { originalUrl?: string }): {
  path: string;
  mount: string;
  query: URLSearchParams;
} {
  const [path = '', ...search] = url.split('?');
  const [originalPath = ''] = originalUrl.split('?');
  const mount = originalPath.endsWith(path) ? originalPath.slice(0, -path.length) : '';
  return { path, mount, query: new URLSearchParams(search.join('?')) };
}
