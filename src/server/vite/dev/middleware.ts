import fs from 'node:fs';
import path from 'node:path';
import type { Connect } from 'vite';
import { INTERNAL_PREFIX } from '../../../shared/urls.ts';
import { once } from '../../compile/support/lazy.ts';
import { toSlashes } from '../../compile/support/paths.ts';
import { Base } from '../../http/base.ts';
import { Guards } from '../../http/guards.ts';
import { createMiddleware } from '../../http/middleware.ts';
import { sendProblem } from '../../http/respond.ts';
import { realPath } from '../../store/access.ts';
import { rootPathOf } from '../html.ts';
import { isExcluded } from '../options.ts';
import { STYLESHEET } from '../requests.ts';
import type { DevServer } from './server.ts';

/** Rules out most requests with one cheap test, since most are for scripts. */
const MAY_BE_OURS = /@styles\/|%|\.(?:\w*ss|styl)/i;

/**
 * Serves hashed URLs, and stylesheets that are requested as CSS. Requests for modules go on to
 * Vite.
 */
export function stylesheetMiddleware(server: DevServer): Connect.NextHandleFunction {
  const { root, publicDir, base, resolve } = server.vite.config;
  const settledMiddleware = once(async () => {
    await server.settleOrigin();
    return createMiddleware({
      catalog: server.catalog,
      base: new Base(server.base),
      // Skip our host and CORS checks: Vite has checked the host and set its headers by now.
      guards: new Guards(true, false),
      isLive: true,
      headers: server.vite.config.server.headers,
    });
  });

  const isOurs = ({ url = '', headers }: Connect.IncomingMessage): boolean => {
    const [pathname = '', query = ''] = url.split('?');
    const route = rootPathOf(pathname, '/', base);
    if (route.startsWith(`/${INTERNAL_PREFIX}`)) return !/^\/@styles\/\w+\.js$/.test(route);
    const wantsCss = headers.accept?.includes('text/css') || headers['sec-fetch-dest'] === 'empty';
    return (
      wantsCss &&
      /^(?:t=\d+)?$/.test(query) &&
      !isExcluded(toSlashes(path.join(root, route)), server.options) &&
      !(publicDir && fs.existsSync(path.join(publicDir, route)))
    );
  };

  /**
   * Returns true for a stylesheet whose symlink leads out of `server.fs.allow`. Vite's static file
   * server would follow it.
   */
  const leadsOutside = ({ url = '' }: Connect.IncomingMessage): boolean => {
    const route = rootPathOf(url.replace(/[?#].*/s, ''), '/', base);
    if (resolve.preserveSymlinks || !STYLESHEET.test(route)) return false;
    const file = route.startsWith('/@fs/')
      ? path.resolve(route.replace(/^\/@fs(?:\/(?=\w:))?/, ''))
      : path.join(root, route);
    return realPath(file) !== file && !server.guard.access.permits(file);
  };

  return (request, response, next) => {
    if (!MAY_BE_OURS.test(request.url ?? '')) next();
    else if (leadsOutside(request))
      sendProblem(request, response, 403, 'This file is outside server.fs.allow.');
    else if (isOurs(request))
      settledMiddleware().then((serve) => serve(request, response, next), next);
    else next();
  };
}
