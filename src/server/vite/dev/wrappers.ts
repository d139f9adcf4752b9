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
  /** Absent if it failed to load. */
  sheet?: PublishedSheet;
}

export interface Compiled {
  sheet: Sheet;
  published: PublishedSheet;
  /** Made when it is asked for: a sheet that is merged into its importer needs none. */
  code(): string;
  /** No other plugin has changed the code. */
  isAsWritten: boolean;
}

/** Loads one environment's wrappers, and tells Vite of just those updates that need JavaScript. */
export class Wrappers {
  readonly #server: DevServer;
  readonly #environment: DevEnvironment;
  readonly #isClient: boolean;
  /** By source key, then by module id. */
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
    // Its plugin looks for this module in the graph, to say that it has changed. Where there is a
    // companion, that stands in for it, or a framework would render both.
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

  /** The sheet and the code of a wrapper, which are kept up to date from now on. */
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
    const text = code === own ? '' : cssConstant(recordOf(published).css);
    if (own.includes(text) && !code.includes(text)) {
      loaded.isUpdatedByVite = true;
      code = await host.transformLate(context, write(), sheet.source);
    }
    return { sheet, published, code: () => code, isAsWritten: code === own };
  }

  /** The wrappers of a stylesheet whose text a plugin gives. */
  modulesFor(requestId: string | null): EnvironmentModuleNode[] {
    const entries = [...(this.#loaded.get(requestId ?? '') ?? [])];
    return entries
      .filter(([, { wrapper }]) => wrapper.kind === 'hosted')
      .flatMap(([id]) => this.#environment.moduleGraph.getModuleById(id) ?? []);
  }

  /** On a server, a style block's wrapper has no other tie to its component's file. */
  invalidateBlocksOf(file: string): void {
    if (this.#isClient) return;
    const { moduleGraph } = this.#environment;
    for (const key of this.#loaded.keys())
      if (key.startsWith(`${file}?`))
        for (const module of this.modulesFor(key)) moduleGraph.invalidateModule(module);
  }

  /** True if a wrapper of this sheet is in use where no page reports it: on a server, or as text or a URL. */
  mustFollow({ key }: SheetSource): boolean {
    const isUnreported = ({ wrapper: { form }, isUpdatedByVite }: Loaded): boolean =>
      !this.#isClient || form === 'inline' || form === 'url' || !!isUpdatedByVite;
    return [...(this.#loaded.get(key)?.values() ?? [])].some(isUnreported);
  }

  /** Has Vite load a sheet's wrappers anew when a page next asks for them. */
  invalidate({ key }: SheetSource): void {
    const { moduleGraph } = this.#environment;
    for (const id of this.#loaded.get(key)?.keys() ?? []) {
      const module = moduleGraph.getModuleById(id);
      if (module) moduleGraph.invalidateModule(module);
    }
    this.#loaded.delete(key);
  }

  update({ source, after }: Recompiled): void {
    // A broken sheet keeps its last good module.
    if (!after && this.#server.store.exists(source)) return;
    const { moduleGraph, hot } = this.#environment;
    for (const [id, loaded] of this.#loaded.get(source.key) ?? []) {
      const before = loaded.sheet;
      const sheet = after && this.#server.publish(after);
      const module = moduleGraph.getModuleById(id);
      if (sheet) loaded.sheet = sheet;
      // Neither a browser nor a server runs a module again once it has failed to load.
      if (sheet && !before) {
        if (module) moduleGraph.invalidateModule(module);
        for (const each of new Set([hot, this.#server.client.hot]))
          each.send({ type: 'full-reload', path: '*' });
      }
      if (!module || !before) continue;

      if (sheet && this.#signature(loaded, sheet) !== this.#signature(loaded, before))
        void this.#environment.reloadModule(module);
      // Only for the next page that loads: the open ones get the CSS over the socket.
      else if (!sheet || (this.#isClient && !isSameCss(sheet, before)))
        moduleGraph.invalidateModule(module);
    }
  }

  #remember(id: string, loaded: Loaded): void {
    const { key } = this.#server.sourceFor(loaded.wrapper);
    this.#loaded.set(key, (this.#loaded.get(key) ?? new Map()).set(id, loaded));
  }

  /** While this holds, the module need not run again: the runtime updates a page's sheets itself. */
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
