import type { DevEnvironment, EnvironmentModuleNode, Rollup } from 'vite';
import { type Sheet, withImports } from '../../compile/link/link.ts';
import type { SheetSource } from '../../compile/read/source.ts';
import type { PublishedSheet } from '../../http/catalog.ts';
import { inlineCss, recordOf } from '../../http/page-module.ts';
import type { Recompiled } from '../../live/recompile.ts';
import { isVirtualCss, type Wrapper } from '../requests.ts';
import { toViteError } from '../session.ts';
import { isBundled } from './bundled.ts';
import { exportsOf, followingCode, isInjected, liveCode, type LiveWrapper } from './live-code.ts';
import type { DevServer } from './server.ts';
import { cssConstant } from './wrapper-code.ts';

/** A wrapper as it was last loaded. */
interface Loaded extends LiveWrapper {
  /** The sheet that the wrapper was loaded with. It is absent if the load failed. */
  sheet?: PublishedSheet;
}

export interface Compiled {
  sheet: Sheet;
  published: PublishedSheet;
  /**
   * Returns the wrapper's code. It is lazy, since a sheet that is merged into its importer needs
   * none.
   */
  code(): string;
  /** True if no other plugin has changed the code. */
  isAsWritten: boolean;
}

/**
 * Loads one environment's wrappers, and tells Vite of an update only if a wrapper must run again.
 */
export class Wrappers {
  readonly #server: DevServer;
  readonly #environment: DevEnvironment;
  readonly #isClient: boolean;
  /** Holds the loaded wrappers by source key, and then by module id. */
  readonly #loaded = new Map<string, Map<string, Loaded>>();

  constructor(server: DevServer, environment: DevEnvironment) {
    this.#server = server;
    this.#environment = environment;
    this.#isClient = environment.config.consumer === 'client';
  }

  async load(context: Rollup.PluginContext, id: string, wrapper: Wrapper): Promise<string> {
    const live = this.#live(wrapper);
    if (wrapper.form === 'apply' && isVirtualCss(wrapper) && !isInjected(live))
      return followingCode(live, this.#server.sourceFor(wrapper).id);
    // Put a plugin-supplied stylesheet's own id into Vite's graph, where its plugin looks for it to
    // report a change. Skip that if it has a companion, or a framework would render both.
    const hasCompanion = !this.#isClient && wrapper.form === 'apply';
    if (wrapper.kind === 'hosted' && !hasCompanion && !isBundled(this.#environment))
      context.addWatchFile(wrapper.id);
    try {
      return (await this.compile(context, id, wrapper)).code();
    } catch (error) {
      this.#remember(id, live);
      throw toViteError(error);
    }
  }

  /** Compiles a wrapper's sheet, and records the wrapper so that `update` keeps it current. */
  async compile(context: Rollup.PluginContext, id: string, wrapper: Wrapper): Promise<Compiled> {
    const { host } = this.#server.session;
    const source = this.#server.sourceFor(wrapper);
    const sheet = await (isBundled(this.#environment)
      ? this.#server.watchedSheet(context, source)
      : this.#server.sheetToShow(context, source));
    const published = this.#server.publish(sheet);
    const loaded: Loaded = { ...this.#live(wrapper), sheet: published };
    this.#remember(id, loaded);
    const write = (): string => liveCode(loaded, sheet, published);
    if (wrapper.form !== 'apply' || !host.hasLateHooks(context))
      return { sheet, published, code: write, isAsWritten: true };

    const own = write();
    let code = await host.transformLate(context, own, sheet.source);
    // If a late plugin has changed the CSS in the code, the runtime's own updates would bypass that
    // plugin. Write the wrapper again as one that Vite updates.
    const text = code === own ? '' : cssConstant(recordOf(published).css);
    if (own.includes(text) && !code.includes(text)) {
      loaded.isUpdatedByVite = true;
      code = await host.transformLate(context, write(), sheet.source);
    }
    return { sheet, published, code: () => code, isAsWritten: code === own };
  }

  /** Returns the graph nodes of a plugin-supplied stylesheet's wrappers. */
  modulesFor(requestId: string | null): EnvironmentModuleNode[] {
    const entries = [...(this.#loaded.get(requestId ?? '') ?? [])];
    return entries
      .filter(([, { wrapper }]) => wrapper.kind === 'hosted')
      .flatMap(([id]) => this.#environment.moduleGraph.getModuleById(id) ?? []);
  }

  /**
   * Invalidates a server's wrappers for the style blocks of an edited component. Vite's graph does
   * not connect them to that file.
   */
  invalidateBlocksOf(file: string): void {
    if (this.#isClient) return;
    const { moduleGraph } = this.#environment;
    for (const key of this.#loaded.keys())
      if (key.startsWith(`${file}?`))
        for (const module of this.modulesFor(key)) moduleGraph.invalidateModule(module);
  }

  /**
   * Returns true if a sheet must be recompiled even though no page reports it: a server uses it, it
   * is imported with `?inline` or `?url`, or Vite updates its wrapper.
   */
  mustFollow({ key }: SheetSource): boolean {
    const isUnreported = ({ wrapper: { form }, isUpdatedByVite }: Loaded): boolean =>
      !this.#isClient || form === 'inline' || form === 'url' || !!isUpdatedByVite;
    return [...(this.#loaded.get(key)?.values() ?? [])].some(isUnreported);
  }

  /** Has Vite load a sheet's wrappers again when a page next requests them. */
  invalidate({ key }: SheetSource): void {
    const { moduleGraph } = this.#environment;
    for (const id of this.#loaded.get(key)?.keys() ?? []) {
      const module = moduleGraph.getModuleById(id);
      if (module) moduleGraph.invalidateModule(module);
    }
    this.#loaded.delete(key);
  }

  /** Reloads or invalidates the wrappers of a sheet that has been recompiled. */
  update({ source, after }: Recompiled): void {
    // A broken sheet keeps its last good module.
    if (!after && this.#server.store.exists(source)) return;
    const { moduleGraph, hot } = this.#environment;
    for (const [id, loaded] of this.#loaded.get(source.key) ?? []) {
      const before = loaded.sheet;
      const sheet = after && this.#server.publish(after);
      const module = moduleGraph.getModuleById(id);
      if (sheet) loaded.sheet = sheet;
      // Reload fully when a failed wrapper is mended, since neither a browser nor a server retries
      // a module that failed to load.
      if (sheet && !before) {
        if (module) moduleGraph.invalidateModule(module);
        for (const each of new Set([hot, this.#server.client.hot]))
          each.send({ type: 'full-reload', path: '*' });
      }
      if (!module || !before) continue;

      if (sheet && this.#signature(loaded, sheet) !== this.#signature(loaded, before))
        void this.#environment.reloadModule(module);
      // Invalidate the module for the next page that loads. Open pages get the CSS over the socket.
      else if (!sheet || (this.#isClient && !isSameCss(sheet, before)))
        moduleGraph.invalidateModule(module);
    }
  }

  #remember(id: string, loaded: Loaded): void {
    const { key } = this.#server.sourceFor(loaded.wrapper);
    this.#loaded.set(key, (this.#loaded.get(key) ?? new Map()).set(id, loaded));
  }

  /**
   * Returns a text that changes when the wrapper must run again. Most edits of CSS leave it the
   * same, since the runtime updates a page's sheets itself.
   */
  #signature(loaded: Loaded, sheet: PublishedSheet): string {
    const { wrapper, isUpdatedByVite } = loaded;
    const exports = exportsOf(wrapper, sheet);
    if (this.#isClient)
      return isInjected(loaded) || isUpdatedByVite ? exports + inlineCss(sheet) : exports;
    const companions = withImports([sheet]).map(({ id }) => id);
    return exports + (wrapper.form === 'apply' ? companions.join() : inlineCss(sheet));
  }

  #live(wrapper: Wrapper): LiveWrapper {
    const environment = this.#environment;
    return {
      wrapper,
      environment,
      options: this.#server.options,
      isUpdatedByVite: isBundled(environment),
    };
  }
}

const isSameCss = (a: PublishedSheet, b: PublishedSheet): boolean =>
  a.hash === b.hash && a.imports.every((each, index) => isSameCss(each, b.imports[index]!));
