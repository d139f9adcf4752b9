import type { DevEnvironment, Rollup, ViteDevServer } from 'vite';
import type { Sheet } from '../../compile/link/link.ts';
import type { SheetSource } from '../../compile/read/source.ts';
import { StyleError } from '../../compile/errors/style-error.ts';
import { literal } from '../../emit/sheet-module.ts';
import type { PublishedSheet } from '../../http/catalog.ts';
import { LiveCatalog } from '../../http/live-catalog.ts';
import type { SheetStore } from '../../store/store.ts';
import { dataUrlInDev } from '../inline-assets.ts';
import type { PluginOptions } from '../options.ts';
import { sourceFor, type StyleRequest } from '../requests.ts';
import { AS_FILE } from '../resolve-id.ts';
import { openSession, type Session, type Setup } from '../session.ts';
import { watchFiles } from '../watched-compile.ts';
import { isBundled } from './bundled.ts';
import type { GroupOnlySheets } from './group-only.ts';
import { parseWrapperId } from './ids.ts';
import { WrapperGuard } from './wrapper-guard.ts';

export const ORIGIN_ID = '\0styleroots:origin';

/** Vite 8.4 has `dev.sourcemap.css` in place of `css.devSourcemap`. */
function hasCssMaps({ config: { css, dev } }: DevEnvironment): boolean {
  return (typeof dev.sourcemap === 'object' ? dev.sourcemap.css : undefined) ?? css.devSourcemap;
}

/** The stylesheets of one Vite dev server. */
export class DevServer {
  readonly vite: ViteDevServer;
  readonly options: PluginOptions;
  readonly session: Session;
  readonly store: SheetStore;
  readonly guard: WrapperGuard;
  readonly catalog: LiveCatalog;
  readonly groupOnly: GroupOnlySheets;
  readonly #sources = new Map<string, SheetSource>();
  #origin: string;
  #settlingOrigin?: Promise<void>;

  constructor(vite: ViteDevServer, setup: Setup, groupOnly: GroupOnlySheets) {
    const { config } = vite;
    this.vite = vite;
    this.groupOnly = groupOnly;
    this.options = setup.options;
    this.session = openSession(config, setup);
    this.store = this.session.store;
    this.guard = new WrapperGuard(config);
    this.catalog = new LiveCatalog(this.store, this.guard.access, hasCssMaps(this.client));
    this.catalog.publisher.dataUrlOf = (file, suffix) =>
      dataUrlInDev(file, suffix, this.client.config);
    this.#origin = config.server.origin ?? '';
  }

  /** What our URLs start with, once `settleOrigin` has resolved. */
  get base(): string {
    return this.#origin + this.vite.config.base;
  }

  /**
   * `server.origin` may be a placeholder that a plugin replaces in each module, once the port is
   * known. Linked CSS and updates pass no plugin, so this learns the outcome from a module.
   */
  async settleOrigin(): Promise<void> {
    if (!this.#origin || isBundled(this.client)) return;
    await (this.#settlingOrigin ??= this.client.transformRequest(ORIGIN_ID).then((result) => {
      this.#origin = /origin<(.*?)>/.exec(result?.code ?? '')?.[1] ?? this.#origin;
    }));
  }

  /** The code of the module `ORIGIN_ID`. */
  originModule(): string {
    return `export default ${literal(`origin<${this.vite.config.server.origin}>`)};`;
  }

  get client(): DevEnvironment {
    return this.vite.environments.client;
  }

  /** False where Vite is told not to watch: then each request looks at the disk. */
  get isWatching(): boolean {
    return this.vite.config.server.watch !== null;
  }

  sourceFor(request: StyleRequest): SheetSource {
    const key = `${request.kind} ${request.id}`;
    if (!this.#sources.has(key)) this.#sources.set(key, sourceFor(request, this.store));
    return this.#sources.get(key)!;
  }

  /** The file that a URL's path leads to. A plugin that resolves anew gets its wrapper instead. */
  async resolveFile(path: string): Promise<{ id: string } | null> {
    const resolved = await this.client.pluginContainer
      .resolveId(path, undefined, { custom: AS_FILE })
      .catch(() => null);
    return parseWrapperId(resolved?.id) ?? resolved;
  }

  publish(sheet: Sheet): PublishedSheet {
    return this.catalog.publisher.publish(sheet, this.base);
  }

  /** As `sheetToShow`, for a module that Vite updates. Its watcher may see a save before ours. */
  async watchedSheet(context: Rollup.PluginContext, source: SheetSource): Promise<Sheet> {
    try {
      return await this.sheetToShow(context, source, true);
    } finally {
      // A style block's module is tied to its component's file already.
      const partials = [...this.store.filesReadBy(source)].filter((file) => file !== source.file);
      const isTied = source.request && !isBundled(context.environment);
      watchFiles(context, isTied ? partials : [source.file, ...partials]);
    }
  }

  /** The current sheet or, while it is broken, the last good one. */
  async sheetToShow(
    context: Rollup.PluginContext,
    source: SheetSource,
    checksDisk = !this.isWatching,
  ): Promise<Sheet> {
    const { store, host } = this.session;
    host.enter(context, source);
    await this.settleOrigin();
    // Vite loads a module again only when it has changed, and no file tells us that this one has.
    if (source.request) store.forget(source);
    try {
      return await (checksDisk ? store.getCurrent(source) : store.get(source));
    } catch (error) {
      const lastGood =
        error instanceof StyleError && store.exists(source) && store.lastGood(source);
      if (lastGood) return lastGood;
      throw error;
    }
  }
}
