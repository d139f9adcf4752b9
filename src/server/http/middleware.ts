import { readFile } from 'node:fs/promises';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { CLIENT_ROUTE, INTERNAL_PREFIX, THEMES_ROUTE } from '../../shared/urls.ts';
import { languageOf } from '../compile/paths.ts';
import type { ExportMode } from '../compile/settings.ts';
import { formatError, messageOf, StyleError } from '../compile/style-error.ts';
import { importFormOf } from '../emit/sheet-module.ts';
import type { Base } from './base.ts';
import { type Answer, type Catalog, CSS_TYPE, Forbidden } from './catalog.ts';
import { type Guards, hostRefusal } from './guards.ts';
import { inlineCss, pageModule } from './page-module.ts';
import { sendAnswer, sendProblem } from './respond.ts';

export type Middleware = (
  request: IncomingMessage,
  response: ServerResponse,
  next?: (error?: unknown) => void,
) => void;

export interface MiddlewareOptions {
  catalog: Catalog;
  base: Base;
  guards: Guards;
  isLive: boolean;
  exportMode?: ExportMode;
}

const SCRIPT_TYPE = 'text/javascript; charset=utf-8';
const BROWSER_MODULES = new URL('../../../dist/browser/', import.meta.url);

export function createMiddleware(options: MiddlewareOptions): Middleware {
  const { guards } = options;
  return (request, response, next) => {
    const pass = (): void => (next ? next() : sendProblem(request, response, 404, 'Not found.'));
    const { path, mount, query } = parseRequest(request);
    const target = ['GET', 'HEAD'].includes(request.method ?? '')
      ? options.base.split(path, mount)
      : undefined;
    if (!target || !(target.route.startsWith(INTERNAL_PREFIX) || languageOf(target.route)))
      return pass();
    if (!guards.allowsHost(request))
      return sendProblem(request, response, 403, hostRefusal(request));

    const respond = async (): Promise<boolean> => {
      const answer = await findAnswer(request, target.route, query, target.base, options).catch(
        (error: unknown) => ({ error }),
      );
      if (!answer) return false;
      await guards.setCorsHeaders(request, response);
      // One URL is CSS to a <link> and JavaScript to an import.
      if (!target.route.startsWith(INTERNAL_PREFIX))
        response.appendHeader('Vary', 'Sec-Fetch-Dest');
      if (!('error' in answer)) sendAnswer(request, response, answer);
      else if (
        answer.error instanceof Forbidden ||
        (answer.error as StyleError).code === 'denied'
      ) {
        sendProblem(
          request,
          response,
          403,
          answer.error instanceof StyleError
            ? answer.error.message
            : 'This file is outside the "allow" option, or on "deny".',
        );
      } else if (answer.error instanceof StyleError)
        sendProblem(request, response, 500, formatError(answer.error));
      else throw answer.error;
      return true;
    };
    respond().then(
      (isAnswered) => isAnswered || pass(),
      (error: unknown) =>
        next
          ? next(error)
          : response.headersSent
            ? response.destroy()
            : sendProblem(request, response, 500, messageOf(error)),
    );
  };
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

async function findAnswer(
  request: IncomingMessage,
  route: string,
  query: URLSearchParams,
  base: string,
  options: MiddlewareOptions,
): Promise<Answer | undefined> {
  const { catalog, isLive } = options;
  if (route === CLIENT_ROUTE || route === THEMES_ROUTE) {
    const name = route === THEMES_ROUTE ? 'themes.js' : isLive ? 'client.live.js' : 'client.js';
    return {
      body: await readFile(new URL(name, BROWSER_MODULES)),
      type: SCRIPT_TYPE,
      isImmutable: false,
    };
  }
  if (route.startsWith(INTERNAL_PREFIX))
    return catalog.internalFile(route.slice(INTERNAL_PREFIX.length), base);

  const found = await catalog.byRoute(route, base);
  if (!found) return undefined;
  const isImport = request.headers['sec-fetch-dest'] === 'script';
  const form = importFormOf(query) ?? (isImport || query.has('import') ? 'apply' : undefined);
  if (!form) {
    const sheet = await found.current();
    // A built file's URLs are relative to its hashed URL, and would not hold from here.
    const { body, hash } = isLive ? sheet.complete() : { body: inlineCss(sheet), hash: undefined };
    return { body, hash, type: CSS_TYPE, isImmutable: false };
  }
  // A browser drops a failed module with all its importers, and the overlay would never load.
  const recover = (error: unknown): undefined | Promise<never> =>
    isImport && error instanceof StyleError ? undefined : Promise.reject(error);
  const sheet = form === 'raw' ? undefined : await found.current().catch(recover);
  const body = pageModule(found, sheet, form, { ...options, base });
  return body === undefined ? undefined : { body, type: SCRIPT_TYPE, isImmutable: false };
}
