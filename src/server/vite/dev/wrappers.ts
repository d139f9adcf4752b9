import type { DevEnvironment, EnvironmentModuleNode, Rollup } from 'vite';
import { shortHash } from '../../compile/support/hash.ts';
import { type Sheet, withImports } from '../../compile/link/link.ts';
import { literal } from '../../emit/sheet-module.ts';
import type { PublishedSheet } from '../../http/catalog.ts';
import { inlineCss, recordOf } from '../../http/page-module.ts';
import type { Recompiled } from '../../live/recompile.ts';
import { hasCustomCode, injectCodeOptions } from '../custom-injection.ts';
import { companionId, withComposed } from '../companions.ts';
import { isVirtualCss, type Wrapper } from '../requests.ts';
import { CLIENT_SPECIFIER } from '../runtime.ts';
import { toViteError } from '../session.ts';
import { isBundled } from './bundled.ts';
import { injectedCode } from './injected-code.ts';
import type { DevServer } from './server.ts';
import { cssConstant, wrapperCode } from './wrapper-code.ts';

/** A wrapper as it was last loaded. */
interface Loaded {
  wrapper: Wrapper;
  /** Absent if it failed to load. */
  sheet?: PublishedSheet;
  /** Its code runs again for each update: it is bundled, or another plugin changes the CSS in it. */
  isUpdatedByVite?: boolean;
}

export interface Compiled {
  sheet: Sheet;
  published: PublishedSheet;
  code: string;
  /** No other plugin has changed the code. */
  isAsWritten: boolean;
}

/** Runs again by itself, and passes an update on to its importers only if its exports differ. */
const selfAccepting = (exports: string): string => `
if (import.meta.hot) {
  import.meta.hot.data.exports = ${literal(exports)};
  import.meta.hot.accept(() => {
    if (import.meta.hot.data.exports !== ${literal(exports)}) import.meta.hot.invalidate();
  });
}`;

/** No server knows the imports inside a bundle, so a wrapper says itself that it has lost its last. */
const pruning = (id: string): string => `
import { _page } from ${literal(CLIENT_SPECIFIER)};
if (import.meta.hot) import.meta.hot.prune(() => _page?.drop(${literal(id)}));`;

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
    if (wrapper.form === 'apply' && isVirtualCss(wrapper) && !this.#isInjected(wrapper))
      return this.#followingCode(wrapper);
    // Its plugin looks for this module in the graph, to say that it has changed. Where there is a
    // companion, that stands in for it, or a framework would render both.
    const hasCompanion = !this.#isClient && wrapper.form === 'apply';
    if (wrapper.kind === 'hosted' && !hasCompanion && !isBundled(this.#environment))
      context.addWatchFile(wrapper.id);
    try {
      return (await this.compile(context, id, wrapper)).code;
    } catch (error) {
      this.#remember(id, { wrapper });
      throw toViteError(error);
    }
  }

  /** The sheet and the code of a wrapper, which are kept up to date from now on. */
  async compile(context: Rollup.PluginContext, id: string, wrapper: Wrapper): Promise<Compiled> {
    const { host } = this.#server.session;
    const source = this.#server.sourceFor(wrapper);
    const isUpdatedByVite = isBundled(this.#environment);
    const sheet = await (isUpdatedByVite
      ? this.#server.watchedSheet(context, source)
      : this.#server.sheetToShow(context, source));
    const published = this.#server.publish(sheet);
    const loaded: Loaded = { wrapper, sheet: published, isUpdatedByVite };
    this.#remember(id, loaded);
    const own = this.#codeOf(loaded, sheet, published);
    if (wrapper.form !== 'apply') return { sheet, published, code: own, isAsWritten: true };

    let code = await host.transformLate(context, own, sheet.source);
    const text = code === own ? '' : cssConstant(recordOf(published).css);
    if (own.includes(text) && !code.includes(text)) {
      loaded.isUpdatedByVite = true;
      code = await host.transformLate(
        context,
        this.#codeOf(loaded, sheet, published),
        sheet.source,
      );
    }
    return { sheet, published, code, isAsWritten: code === own };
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

  update({ source, after }: Recompiled): void {
    // A broken sheet keeps its last good module.
    if (!after && this.#server.store.exists(source)) return;
    const { moduleGraph, hot } = this.#environment;
    for (const [id, loaded] of this.#loaded.get(source.key) ?? []) {
      const before = loaded.sheet;
      const sheet = after && this.#server.publish(after);
      const module = moduleGraph.getModuleById(id);
      if (sheet) loaded.sheet = sheet;
      // A browser never runs a module again once it has failed to load.
      if (sheet && !before) hot.send({ type: 'full-reload', path: '*' });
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
  #signature({ wrapper, isUpdatedByVite }: Loaded, sheet: PublishedSheet): string {
    const isUpdatedInPlace = this.#isClient
      ? !this.#isInjected(wrapper) && !isUpdatedByVite
      : wrapper.form === 'apply';
    const exports = this.#exports(wrapper, sheet);
    if (!isUpdatedInPlace) return exports + inlineCss(sheet);
    return this.#isClient
      ? exports
      : exports +
          withImports([sheet])
            .map(({ id }) => id)
            .join();
  }

  /** Vite serves and updates virtual CSS itself, and the runtime takes it from Vite's tag. */
  #followingCode(wrapper: Wrapper): string {
    const viteId = literal(wrapper.id);
    if (!this.#isClient) return `import ${viteId};`;
    return `import ${viteId};
import { _page } from ${literal(CLIENT_SPECIFIER)};
_page?.follow(${viteId}, ${literal(this.#server.sourceFor(wrapper).id)});`;
  }

  #codeOf({ wrapper, isUpdatedByVite }: Loaded, sheet: Sheet, published: PublishedSheet): string {
    const { options } = this.#server;
    const { inject, exportMode } = options;
    const accept = selfAccepting(shortHash(this.#exports(wrapper, published)));
    if (this.#isInjected(wrapper)) return injectedCode(sheet, published, options) + accept;

    const attributes = inject?.dev?.enableDev ? injectCodeOptions(inject).attributes : undefined;
    const applies = this.#isClient;
    const code = wrapperCode(wrapper, sheet, published, {
      exportMode,
      applies,
      attributes,
      isLive: !isUpdatedByVite,
    });
    if (!this.#isClient)
      return wrapper.form === 'apply' ? companionImports(wrapper, sheet) + code : code;
    // The runtime is what keeps links to this URL up to date.
    if (wrapper.form === 'url') return `import ${literal(CLIENT_SPECIFIER)};\n${code}`;
    if (isBundled(this.#environment) && wrapper.form === 'apply')
      return code + accept + pruning(published.id);
    return wrapper.kind === 'hosted' || isUpdatedByVite ? code + accept : code;
  }
}

/** Frameworks find the CSS for a first paint among the imports of a server's modules. */
function companionImports(wrapper: Wrapper, sheet: Sheet): string {
  return withComposed(wrapper, sheet)
    .map((each) => `import ${literal(companionId(each))};\n`)
    .join('');
}

const isSameCss = (a: PublishedSheet, b: PublishedSheet): boolean =>
  a.hash === b.hash && a.imports.every((each, index) => isSameCss(each, b.imports[index]!));
