import { readFile } from 'node:fs/promises';
import {
  CLIENT_ROUTE,
  INTERNAL_PREFIX,
  MODULE_METRIC,
  THEMES_ROUTE,
  WIDGET_ROUTE,
} from '../../shared/urls.ts';
import type { ExportMode } from '../compile/settings.ts';
import { StyleError } from '../compile/errors/style-error.ts';
import { distFile } from '../compile/support/own-files.ts';
import { importFormOf } from '../emit/sheet-module.ts';
import type { Answer, Catalog } from './catalog.ts';
import { CSS_TYPE, SCRIPT_TYPE } from './content-types.ts';
import { inlineCss, pageModule } from './page-module.ts';
import { linkUrls } from './tags.ts';

/** What a request asks for. */
export interface Question {
  route: string;
  base: string;
  /**
   * The origin to put before `base` in a module, or ''. A module's CSS ends up in the page, so on
   * another origin its URLs would otherwise point at the page's server.
   */
  origin: string;
  query: URLSearchParams;
  /** The browser wants a module, not CSS. */
  isImport: boolean;
}

export interface AnswerOptions {
  catalog: Catalog;
  isLive: boolean;
  exportMode?: ExportMode;
}

/**
 * Returns the answer for a route: the runtime, a hashed file, or a sheet as CSS, JSON or a module.
 * Returns undefined if the route is not ours, and passes on the catalog's errors.
 */
export async function findAnswer(
  { route, base, origin, query, isImport }: Question,
  options: AnswerOptions,
): Promise<Answer | undefined> {
  const { catalog, isLive } = options;
  if ([CLIENT_ROUTE, THEMES_ROUTE, WIDGET_ROUTE].includes(route)) {
    const name =
      route === CLIENT_ROUTE && isLive ? 'client.live.js' : route.slice(INTERNAL_PREFIX.length);
    return {
      body: await readFile(distFile(`browser/${name}`)),
      type: SCRIPT_TYPE,
      isImmutable: false,
    };
  }
  if (route.startsWith(INTERNAL_PREFIX))
    return catalog.internalFile(route.slice(INTERNAL_PREFIX.length), base);

  const form = importFormOf(query) ?? (isImport || query.has('import') ? 'apply' : undefined);
  const found = await catalog.byRoute(route, form ? origin + base : base);
  if (!found) return undefined;
  if (query.has('classes')) {
    const body = JSON.stringify(await found.namesToRender());
    return { body, type: 'application/json', isImmutable: false };
  }
  if (query.has('links')) {
    const body = JSON.stringify([...(await linkUrls([found])).values()]);
    return { body, type: 'application/json', isImmutable: false };
  }
  if (!form) {
    const sheet = await found.current();
    // A built file's URLs are relative to its hashed URL, so `inlineCss` is served in its place.
    const { body, hash } = isLive ? sheet.complete() : { body: inlineCss(sheet), hash: undefined };
    return { body, hash, type: CSS_TYPE, isImmutable: false };
  }
  // An import of a broken sheet still gets a module. After an error status the browser would run
  // none of its importers, and the overlay would never load.
  const recover = (error: unknown): undefined | Promise<never> =>
    isImport && error instanceof StyleError ? undefined : Promise.reject(error);
  const sheet = form === 'raw' ? undefined : await found.current().catch(recover);
  const body = pageModule(found, sheet, form, { ...options, base: origin + base });
  if (body === undefined) return undefined;
  const metric =
    isLive && form === 'apply' && found.isScoped
      ? `${MODULE_METRIC};desc="${encodeURIComponent(found.path)} ${found.lastGood()?.hash ?? ''}"`
      : undefined;
  return { body, type: SCRIPT_TYPE, isImmutable: false, metric };
}
