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

/**
 * Returns true if CSS source maps are on. Vite 8.4 has `dev.sourcemap.css` in place of
 * `css.devSourcemap`.
 */
function hasCssMaps({ config: { css, dev } }: DevEnvironment): boolean {
  return (typeof dev.sourcemap === 'object' ? dev.sourcemap.css : undefined) ?? css.devSourcemap;
}

/** Holds the store, catalog and guard of one Vite dev server, and gets its sheets from them. */
export class DevServer {
  readonly vite: ViteDevServer;
  readonly options: PluginOptions;
  readonly session: Session;
  readonly store: SheetStore;
  readonly guard: WrapperGuard;
  readonly catalog: LiveCatalog;
  readonly groupOnly: GroupOnlySheets;
  /**
   * Called when a plugin-supplied sheet has been compiled anew. Its plugin may learn of a save after
   * the store does, so only now is it known whether the saved text has an error.
   */
  onHostedCompiled?: (source: SheetSource, hasFailed: boolean) => void;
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

  /** The origin and base path of our URLs. It is final once `settleOrigin` has resolved. */
  get base(): string {
    return this.#origin + this.vite.config.base;
  }

  /**
   * Finds the real value of `server.origin`, which may be a placeholder that a plugin replaces in
   * each module once the port is known. Linked CSS and updates pass through no plugin, so this
   * transforms the module `ORIGIN_ID` and reads the origin from the result.
   */
  async settleOrigin(): Promise<void> {
    if (!this.#origin || isBundled(this.client)) return;
    await (this.#settlingOrigin ??= this.client.transformRequest(ORIGIN_ID).then((result) => {
      this.#origin = /origin<(.*?)>/.exec(result?.code ?? '')?.[1] ?? this.#origin;
    }));
  }

  /** Returns the code of the module `ORIGIN_ID`, which `settleOrigin` reads. */
  originModule(): string {
    return `export default ${literal(`origin<${this.vite.config.server.origin}>`)};`;
  }

  get client(): DevEnvironment {
    return this.vite.environments.client;
  }

  /** False if `server.watch` is null. Each request then checks the disk for changes. */
  get isWatching(): boolean {
    return this.vite.config.server.watch !== null;
  }

  sourceFor(request: StyleRequest): SheetSource {
    const key = `${request.kind} ${request.id}`;
    if (!this.#sources.has(key)) this.#sources.set(key, sourceFor(request, this.store));
    return this.#sources.get(key)!;
  }

  /**
   * Resolves a URL's path to a file. Another plugin may resolve it again without `AS_FILE` and get
   * a wrapper, so such a result is mapped back to its file.
   */
  async resolveFile(path: string): Promise<{ id: string } | null> {
    const resolved = await this.client.pluginContainer
      .resolveId(path, undefined, { custom: AS_FILE })
      .catch(() => null);
    return parseWrapperId(resolved?.id) ?? resolved;
  }

  publish(sheet: Sheet): PublishedSheet {
    return this.catalog.publisher.publish(sheet, this.base);
  }

  /**
   * Calls `sheetToShow` for a module that Vite updates, and has Vite watch the sheet's files. It
   * always checks the disk, since Vite's watcher may see a save before ours does.
   */
  async watchedSheet(context: Rollup.PluginContext, source: SheetSource): Promise<Sheet> {
    try {
      return await this.sheetToShow(context, source, true);
    } finally {
      // Vite already updates a style block's module when its component's file changes.
      const partials = [...this.store.filesReadBy(source)].filter((file) => file !== source.file);
      const isTied = source.request && !isBundled(context.environment);
      watchFiles(context, isTied ? partials : [source.file, ...partials]);
    }
  }

  /** Returns the current sheet or, while that has an error, its last good version. */
  async sheetToShow(
    context: Rollup.PluginContext,
    source: SheetSource,
    checksDisk = !this.isWatching,
  ): Promise<Sheet> {
    const { store, host } = this.session;
    host.enter(context, source);
    await this.settleOrigin();
    // Discard a plugin-supplied sheet. Vite loads its module again only when it has changed, and no
    // file tells the store of that change.
    if (source.request) store.forget(source);
    try {
      const sheet = await (checksDisk ? store.getCurrent(source) : store.get(source));
      if (source.request) this.onHostedCompiled?.(source, false);
      return sheet;
    } catch (error) {
      const lastGood =
        error instanceof StyleError && store.exists(source) && store.lastGood(source);
      if (!lastGood) throw error;
      if (source.request) {
        store.reporter.failed(source.key, error);
        this.onHostedCompiled?.(source, true);
      }
      return lastGood;
    }
  }
}
