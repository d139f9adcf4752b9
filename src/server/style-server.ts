// This file assembles the style server from the store, the HTTP routes, live updates and the build.
// `createStyleServer` takes the user's options, and returns the middleware together with methods
// that give a sheet's CSS, URL, class names and tags.
import type { IncomingMessage } from 'node:http';
import type { Server } from 'node:net';
import path from 'node:path';
import { CLIENT_ROUTE } from '../shared/urls.ts';
import { build, type BuildOptions, type BuildResult } from './build/build.ts';
import { PrebuiltCatalog } from './build/prebuilt-catalog.ts';
import type { SourceMap } from './compile/css/mapped-css.ts';
import { withImports } from './compile/link/link.ts';
import type { StyleWarning } from './compile/errors/style-error.ts';
import { rejectUnknownOptions } from './compile/errors/suggest.ts';
import { workspaceRoot } from './compile/resolve/workspace.ts';
import { Base } from './http/base.ts';
import type { Catalog, Found } from './http/catalog.ts';
import { answerFetch } from './http/fetch.ts';
import { freshSheets } from './store/fresh-sheets.ts';
import { Guards } from './http/guards.ts';
import type { HandlerOptions } from './http/handler.ts';
import { LiveCatalog } from './http/live-catalog.ts';
import { createMiddleware, type Middleware } from './http/middleware.ts';
import { MountFinder } from './http/mount-finder.ts';
import { linkTags, nonceTags, scriptTag, type TagOptions, themeUrls } from './http/tags.ts';
import { renderThemeTags, THEME_OPTIONS, type ThemeTagOptions } from './http/theme-tags.ts';
import { LiveUpdates } from './live/live-updates.ts';
import { loggerOf, openStore } from './open-store.ts';
import { type StyleServerOptions, validateOptions } from './options.ts';
import { Access, realPath } from './store/access.ts';
import { watchThemeUse } from './store/unused-themes.ts';

export interface CompiledSheet {
  /** The sheet's id, `<package name>/<path in the package>`. It is the same on every machine. */
  id: string;
  /** The sheet's CSS, without the sheets that it composes from. Local `@import`s are inlined. */
  css: string;
  /** The hashed URL of the CSS, with the sheets that it composes from in front. */
  url: string;
  /** A CSS Module's exports, composed names included. It is empty for any other sheet. */
  classes: Record<string, string>;
  /** The ids of the sheets that must come before it, in order. */
  imports: string[];
  /** Every file that it was made from, as absolute paths. */
  files: string[];
  warnings: StyleWarning[];
  /** The source map of `css`. It is absent with the `prebuilt` option. */
  map?: SourceMap;
}

/**
 * Compiles and serves sheets. A file argument is relative to `root`, absolute, or a package path.
 */
export interface StyleServer {
  /** Handles requests in Connect or Express, or as `(request, response)` on `node:http`. */
  middleware: Middleware;
  /**
   * Handles requests in servers built on `Request` and `Response`. It resolves to undefined where
   * `middleware` would call `next`.
   */
  fetch(request: Request): Promise<Response | undefined>;
  /** Sends live updates by a WebSocket on the port of `server`. Otherwise they use plain HTTP. */
  attach(server: Server): void;
  /** Compiles a stylesheet. Rejects with a `StyleError` if it is missing or broken. */
  compile(file: string): Promise<CompiledSheet>;
  /** Returns the hashed URL of the compiled CSS. Rejects with a `StyleError`, as `compile` does. */
  url(file: string): Promise<string>;
  /**
   * Returns a CSS Module's class names, for templates. A page that was rendered with them reloads
   * when they change. While the module is broken, the last good names are returned.
   */
  classes(file: string): Promise<Record<string, string>>;
  /** Returns HTML for the head: one `<link>` for each sheet, and the live client's script. */
  tags(files: string[], options?: TagOptions): Promise<string>;
  /**
   * Returns HTML for the head that declares themes, and applies the stored choice before the first
   * paint. `themes` maps names to files, or lists the names of themes that have no sheets.
   */
  themeTags(
    themes: Record<string, string> | readonly string[],
    options?: ThemeTagOptions,
  ): Promise<string>;
  /** Writes hashed, minified files and `manifest.json`. A failure leaves the previous output whole. */
  build(options: BuildOptions): Promise<BuildResult>;
  /** Stops the Sass processes, the watcher and the sockets. */
  close(): Promise<void>;
}

/**
 * The options that `themeTags` accepts. They include those that only `createThemes` obeys, so that
 * a user can pass one object to both.
 */
const THEME_TAG_OPTIONS = [...THEME_OPTIONS, 'nonce', 'themes', 'roots', 'disableTransitions'];

/**
 * Connect and Express put the whole URL in `originalUrl`, and Express the mount path in `baseUrl`.
 */
type RoutedRequest = IncomingMessage & { originalUrl?: string; baseUrl?: string };

/**
 * Creates a style server. Sass starts only when it is first needed. Throws if an option is wrong.
 */
export function createStyleServer(options: StyleServerOptions = {}): StyleServer {
  return openStyleServer(options).styles;
}

/**
 * Does the work of `createStyleServer`, and also returns `urlsOfThemes`. `styleroots serve` needs
 * that to put its own origin before each theme's URL.
 */
export function openStyleServer(options: StyleServerOptions): {
  styles: StyleServer;
  urlsOfThemes(files: Record<string, string>): Promise<Record<string, string>>;
} {
  validateOptions(options);
  const base = new Base(options.base, { mayBeCut: true });
  const { prebuilt, allowedHosts = [], poll } = options;
  const logger = loggerOf(options);
  const hosts = prebuilt !== undefined ||
    allowedHosts === true || [...allowedHosts, ...(base.hostname ? [base.hostname] : [])];
  const guards = new Guards(hosts, options.cors);
  const live = prebuilt === undefined ? openLiveCatalog(options) : undefined;
  const warnOfUnusedThemes = live && watchThemeUse(live.store, true);
  const catalog: Catalog =
    live ?? new PrebuiltCatalog(path.resolve(prebuilt!), realPath(options.root ?? '.'));
  const updates = live && new LiveUpdates(live, { base, guards, logger, poll });
  const mount = new MountFinder(base, logger.warn);
  const routes: HandlerOptions = {
    catalog,
    base,
    guards,
    isLive: !!live,
    exportMode: (options.modules || {}).exportMode,
    updates: updates?.answer.bind(updates),
  };
  const middleware = createMiddleware(routes);

  async function find(file: string): Promise<Found> {
    if (typeof file !== 'string')
      throw new TypeError(`styleroots: a file must be named by a string, not ${typeof file}.`);
    return catalog.byName(file, mount.baseForUrls());
  }

  const urlsOfThemes = (files: Record<string, string>): Promise<Record<string, string>> =>
    themeUrls(files, { byName: find }, base.url);

  const styles: StyleServer = {
    middleware(request, response, next) {
      const { originalUrl, url = '', baseUrl } = request as RoutedRequest;
      mount.notice(originalUrl ?? url, baseUrl);
      middleware(request, response, next);
    },

    async fetch(request) {
      if (typeof request?.headers?.get !== 'function')
        throw new TypeError('styleroots: fetch() takes a Request. In Hono, that is c.req.raw.');
      mount.notice(new URL(request.url).pathname);
      return answerFetch(request, routes);
    },

    attach(server) {
      if (typeof server?.address !== 'function') {
        throw new TypeError(
          'styleroots: attach() takes the HTTP server, such as the result of app.listen().',
        );
      }
      updates?.attach(server);
    },

    async url(file) {
      return (await (await find(file)).current()).complete().url;
    },

    async classes(file) {
      const found = await find(file);
      return options.modules === false ? {} : { ...(await found.namesToRender()) };
    },

    async compile(file) {
      const sheet = await (await find(file)).current();
      const { id, css, classes } = sheet;
      const imports = withImports(sheet.imports).map((each) => each.id);
      return structuredClone({
        id,
        css,
        url: sheet.complete().url,
        classes,
        imports,
        ...sheet.details(),
      });
    },

    async tags(files, tagOptions = {}) {
      rejectUnknownOptions('tags()', tagOptions, ['nonce']);
      const found = await Promise.all([files].flat().map(find));
      const client = live ? [scriptTag(mount.baseForUrls() + CLIENT_ROUTE, tagOptions)] : [];
      return [...nonceTags(tagOptions), ...(await linkTags(found, tagOptions)), ...client].join(
        '\n',
      );
    },

    async themeTags(themes, tagOptions = {}) {
      rejectUnknownOptions('themeTags()', tagOptions, THEME_TAG_OPTIONS);
      if (Array.isArray(themes)) return renderThemeTags(themes, tagOptions);
      if (typeof themes !== 'object' || !themes)
        throw new TypeError('styleroots: themeTags() takes files by name, or a list of names.');
      return renderThemeTags(await urlsOfThemes(themes as Record<string, string>), tagOptions);
    },

    async build(buildOptions) {
      if (!live)
        throw new TypeError(
          'styleroots: a server with the "prebuilt" option compiles nothing, so it cannot build.',
        );
      const result = await build(buildOptions ?? {}, live.store);
      warnOfUnusedThemes?.();
      return result;
    },

    async close() {
      mount.close();
      updates?.close();
      await live?.store.close();
    },
  };
  return { styles, urlsOfThemes };
}

function openLiveCatalog(options: StyleServerOptions): LiveCatalog {
  const store = openStore(options);
  const { root, isDenied } = store.settings;
  const access = new Access(options.allow ?? [workspaceRoot(root)], isDenied);
  return new LiveCatalog(store, access, true, freshSheets(store));
}
