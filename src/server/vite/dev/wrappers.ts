import type { DevEnvironment, EnvironmentModuleNode, Rollup } from 'vite';
import { shortHash } from '../../compile/support/hash.ts';
import type { Sheet } from '../../compile/link/link.ts';
import { literal } from '../../emit/sheet-module.ts';
import type { PublishedSheet } from '../../http/catalog.ts';
import { inlineCss } from '../../http/page-module.ts';
import type { Recompiled } from '../../live/recompile.ts';
import { hasCustomCode, injectCodeOptions } from '../custom-injection.ts';
import type { Wrapper } from '../requests.ts';
import { CLIENT_SPECIFIER } from '../runtime.ts';
import { toViteError } from '../session.ts';
import { injectedCode } from './injected-code.ts';
import type { DevServer } from './server.ts';
import { wrapperCode } from './wrapper-code.ts';

/** A wrapper as it was last loaded. */
interface Loaded {
  wrapper: Wrapper;
  /** Absent if it failed to load. */
  sheet?: PublishedSheet;
}

/** Runs again by itself, and passes an update on to its importers only if its exports differ. */
const selfAccepting = (exports: string): string => `
if (import.meta.hot) {
  import.meta.hot.data.exports = ${literal(exports)};
  import.meta.hot.accept(() => {
    if (import.meta.hot.data.exports !== ${literal(exports)}) import.meta.hot.invalidate();
  });
}`;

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
    // Its plugin looks for this module in the graph, to say that it has changed.
    if (wrapper.kind === 'hosted') context.addWatchFile(wrapper.id);
    try {
      const { sheet, published } = await this.compile(context, id, wrapper);
      return this.#codeOf(wrapper, sheet, published);
    } catch (error) {
      this.#remember(id, { wrapper });
      throw toViteError(error);
    }
  }

  /** The sheet for a wrapper, which is kept up to date from now on. */
  async compile(
    context: Rollup.PluginContext,
    id: string,
    wrapper: Wrapper,
  ): Promise<{ sheet: Sheet; published: PublishedSheet }> {
    const sheet = await this.#server.sheetToShow(context, this.#server.sourceFor(wrapper));
    const published = this.#server.publish(sheet);
    this.#remember(id, { wrapper, sheet: published });
    return { sheet, published };
  }

  /** The wrappers of a stylesheet whose text a plugin gives. */
  modulesFor(requestId: string | null): EnvironmentModuleNode[] {
    const entries = [...(this.#loaded.get(requestId ?? '') ?? [])];
    return entries
      .filter(([, { wrapper }]) => wrapper.kind === 'hosted')
      .flatMap(([id]) => this.#environment.moduleGraph.getModuleById(id) ?? []);
  }

  update({ source, after }: Recompiled): void {
    // A broken sheet keeps its last good module.
    if (!after && this.#server.store.exists(source)) return;
    const { moduleGraph, hot } = this.#environment;
    for (const [id, loaded] of this.#loaded.get(source.key) ?? []) {
      const { wrapper, sheet: before } = loaded;
      const sheet = after && this.#server.publish(after);
      const module = moduleGraph.getModuleById(id);
      if (sheet) loaded.sheet = sheet;
      // A browser never runs a module again once it has failed to load.
      if (sheet && !before) hot.send({ type: 'full-reload', path: '*' });
      if (!module || !before) continue;

      if (sheet && this.#signature(wrapper, sheet) !== this.#signature(wrapper, before))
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

  #isInjected({ form }: Wrapper): boolean {
    const { inject = {} } = this.#server.options;
    return this.#isClient && form === 'apply' && !!inject.dev?.enableDev && hasCustomCode(inject);
  }

  /** What importers have taken from a wrapper, and cannot be updated behind their backs. */
  #exports({ form }: Wrapper, sheet: PublishedSheet): string {
    if (form === 'inline') return inlineCss(sheet);
    return form === 'url' ? '' : JSON.stringify(sheet.classes);
  }

  /** While this holds, the module need not run again: the runtime updates a page's sheets itself. */
  #signature(wrapper: Wrapper, sheet: PublishedSheet): string {
    const isUpdatedInPlace = this.#isClient ? !this.#isInjected(wrapper) : wrapper.form === 'apply';
    const exports = this.#exports(wrapper, sheet);
    return isUpdatedInPlace ? exports : exports + inlineCss(sheet);
  }

  #codeOf(wrapper: Wrapper, sheet: Sheet, published: PublishedSheet): string {
    const { options } = this.#server;
    const { inject, exportMode } = options;
    const accept = selfAccepting(shortHash(this.#exports(wrapper, published)));
    if (this.#isInjected(wrapper)) return injectedCode(sheet, published, options) + accept;

    const attributes = inject?.dev?.enableDev ? injectCodeOptions(inject).attributes : undefined;
    const applies = this.#isClient;
    const code = wrapperCode(wrapper, sheet, published, { exportMode, applies, attributes });
    if (!this.#isClient) return code;
    // The runtime is what keeps links to this URL up to date.
    if (wrapper.form === 'url') return `import ${literal(CLIENT_SPECIFIER)};\n${code}`;
    return wrapper.kind === 'hosted' ? code + accept : code;
  }
}

const isSameCss = (a: PublishedSheet, b: PublishedSheet): boolean =>
  a.hash === b.hash && a.imports.every((each, index) => isSameCss(each, b.imports[index]!));
