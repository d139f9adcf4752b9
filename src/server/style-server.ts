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
import type { Catalog, PublishedSheet } from './http/catalog.ts';
import { Guards } from './http/guards.ts';
import { LiveCatalog } from './http/live-catalog.ts';
import { createMiddleware, type Middleware } from './http/middleware.ts';
import { linkTags, nonceTags, scriptTag, type TagOptions, themeUrls } from './http/tags.ts';
import { renderThemeTags, type ThemeTagOptions } from './http/theme-tags.ts';
import { recompileOnChange } from './live/recompile.ts';
import { UpdateSocket } from './live/socket.ts';
import { DEFAULT_LOGGER, openStore } from './open-store.ts';
import { type StyleServerOptions, validateOptions } from './options.ts';
import { Access, realPath } from './store/access.ts';

export interface CompiledSheet {
  /** `<package name>/<path in the package>`: the same on every machine. */
  id: string;
  /** This sheet alone. Local `@import`s are inlined. */
  css: string;
  /** The hashed URL of the CSS, with the sheets that it composes from in front. */
  url: string;
  /** A CSS Module's exports, composed names included. Otherwise empty. */
  classes: Record<string, string>;
  /** The ids of the sheets that must come before it, in order. */
  imports: string[];
  /** Every file that it was made from, as absolute paths. */
  files: string[];
  warnings: StyleWarning[];
  /** Leads from `css` to the sources. Absent with `prebuilt`. */
  map?: SourceMap;
}

/** A file argument is relative to `root`, absolute, or a package path. */
export interface StyleServer {
  /** For Connect, Express, or `(request, response)` on `node:http`. */
  middleware: Middleware;
  /** Turns live updates on, with the socket on that server's own port. */
  attach(server: Server): void;
  /** Rejects with a `StyleError`. */
  compile(file: string): Promise<CompiledSheet>;
  /** The hashed URL of the compiled CSS. Rejects with a `StyleError`. */
  url(file: string): Promise<string>;
  /** HTML for the head: a `<link>` for each sheet, once, and the live client. */
  tags(files: string[], options?: TagOptions): Promise<string>;
  /** HTML for the head that declares themes by name, and paints the stored one first. */
  themeTags(themes: Record<string, string>, options?: ThemeTagOptions): Promise<string>;
  /** Writes hashed, minified files and `manifest.json`. A failure leaves the previous output whole. */
  build(options: BuildOptions): Promise<BuildResult>;
  /** Leaves no process, watcher or socket. */
  close(): Promise<void>;
}

/** Returns at once: Sass starts when it is first needed. Throws if an option is wrong. */
export function createStyleServer(options: StyleServerOptions = {}): StyleServer {
  validateOptions(options);
  const base = new Base(options.base);
  const { prebuilt, allowedHosts = [], logger = DEFAULT_LOGGER } = options;
  const hosts = prebuilt !== undefined ||
    allowedHosts === true || [...allowedHosts, ...(base.hostname ? [base.hostname] : [])];
  const guards = new Guards(hosts, options.cors);
  const live = prebuilt === undefined ? openLiveCatalog(options) : undefined;
  const catalog: Catalog =
    live ?? new PrebuiltCatalog(path.resolve(prebuilt!), realPath(options.root ?? '.'));
  let socket: UpdateSocket | undefined;

  const sheetOf = async (file: string): Promise<PublishedSheet> =>
    (await catalog.byName(file, base.url)).current();
  const url = async (file: string): Promise<string> => (await sheetOf(file)).complete().url;

  return {
    middleware: createMiddleware({
      catalog,
      base,
      guards,
      isLive: !!live,
      exportMode: (options.modules || {}).exportMode,
    }),
    url,

    attach(server) {
      if (typeof server?.address !== 'function') {
        throw new TypeError(
          'styleroots: attach() takes the HTTP server, such as the result of app.listen().',
        );
      }
      if (!live) return;
      if (!socket) recompileOnChange(live.store, logger);
      (socket ??= new UpdateSocket(live, base, guards)).attach(server);
      live.store.watch();
    },

    async compile(file) {
      const sheet = await sheetOf(file);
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
      const found = await Promise.all([files].flat().map((file) => catalog.byName(file, base.url)));
      const client = live ? [scriptTag(base.url + CLIENT_ROUTE, tagOptions)] : [];
      return [...nonceTags(tagOptions), ...(await linkTags(found, tagOptions)), ...client].join(
        '\n',
      );
    },

    async themeTags(themes, tagOptions) {
      return renderThemeTags(await themeUrls(themes, catalog, base.url), tagOptions);
    },

    async build(buildOptions) {
      if (!live)
        throw new TypeError(
          'styleroots: a server with the "prebuilt" option compiles nothing, so it cannot build.',
        );
      return build(buildOptions, live.store);
    },

    async close() {
      socket?.close();
      await live?.store.close();
    },
  };
}

function openLiveCatalog(options: StyleServerOptions): LiveCatalog {
  const store = openStore(options);
  const { root, isDenied } = store.settings;
  return new LiveCatalog(store, new Access(options.allow ?? [workspaceRoot(root)], isDenied));
}
