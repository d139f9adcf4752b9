import type { Environment, Plugin, UserConfig } from 'vite';
import { withMap } from '../edits.ts';
import { GROUP_QUERY, resolveGroup } from '../groups.ts';
import { injectWithoutJs, type PluginOptions } from '../options.ts';
import { STYLESHEET } from '../requests.ts';
import { MAY_BE_STYLESHEET, resolveWrapper } from '../resolve.ts';
import { addOnModule, CLIENT_ID, resolveRuntime } from '../runtime.ts';
import { openSession, type Setup } from '../session.ts';
import { type Carrier, deliveryFor, expectsCssFile, formatsOf, isModular } from './delivery.ts';
import { OutputFiles } from './files.ts';
import { libraryAssets } from './library-assets.ts';
import { mendManifest } from './manifest.ts';
import { marker } from './markers.ts';
import { SheetModules, WRAPPER_FILE } from './modules.ts';
import { Output } from './output.ts';
import { BuiltPages } from './pages.ts';
import { linkRuntimeModule, PRELUDE_MODULE } from './prelude.ts';
import { allowsQuotedExports } from './targets.ts';

/** One environment's build. The bundler renders its outputs one after another. */
interface Build {
  modules: SheetModules;
  pages: BuiltPages;
  hasPrelude: boolean;
  rendering?: { format: string; files: OutputFiles; output?: Output };
}

/** A library's files must be found from wherever it is installed. */
function buildDefaults(config: UserConfig, { delivery, inject }: PluginOptions): UserConfig | null {
  const { base, build } = config;
  if (!build?.lib && delivery === 'import') {
    const assetsInlineLimit = build?.assetsInlineLimit ?? 0;
    return { base: base ?? './', build: { assetsInlineLimit, modulePreload: false } };
  }
  const outputs = [(build?.rolldownOptions ?? build?.rollupOptions)?.output ?? []].flat();
  const isScript = outputs.length > 0 && outputs.every(({ format = 'es' }) => !isModular(format));
  // Vite would put the CSS of such an output into its code.
  if (!build?.lib)
    return delivery === 'link' && isScript ? { build: { cssCodeSplit: false } } : null;
  if (!delivery && !inject && expectsCssFile(config, config)) return null;
  return { base: base ?? './', build: delivery === 'link' ? {} : { cssCodeSplit: true } };
}

export function buildPlugins(setup: Setup): Plugin[] {
  const { options } = setup;
  const builds = new Map<Environment, Build>();
  /** HTML hooks are not told their environment. */
  let pageBuild: Build | undefined;

  const carrierIn = (environment: Environment): Carrier | undefined =>
    builds.get(environment)?.rendering?.output?.carrier;

  async function close(environment: Environment): Promise<void> {
    const build = builds.get(environment);
    builds.delete(environment);
    await build?.modules.session.store.close();
  }

  const main: Plugin = {
    name: 'styleroots:build',
    apply: 'build',
    enforce: 'pre',
    config: { order: 'post', handler: (config) => buildDefaults(config, options) },

    async buildStart() {
      const { environment } = this;
      const { config } = environment;
      const isClient = config.consumer === 'client';
      const formats = formatsOf(config);
      const deliveries = formats.map((each) => deliveryFor(each, config, options));
      const hasLinks = deliveries.includes('link');
      if (isClient && !config.isWorker && options.inject && !deliveries.includes('js'))
        throw injectWithoutJs(deliveries[0]!);

      // A watcher keeps what it has compiled.
      const modules =
        builds.get(environment)?.modules ??
        new SheetModules(
          openSession(environment.getTopLevelConfig(), setup),
          config,
          config.isWorker ? [] : deliveries,
        );
      modules.session.host.enter(this);
      const pages = new BuiltPages(this, modules, options);
      const hasPrelude =
        isClient &&
        (config.build.lib ? !hasLinks || formats.some(isModular) : deliveries.includes('js'));
      builds.set(environment, { modules, pages, hasPrelude });
      if (!isClient) return;
      pageBuild = builds.get(environment);
      await pages.compileThemes();
    },

    resolveId: {
      order: 'pre',
      filter: { id: [...MAY_BE_STYLESHEET, WRAPPER_FILE, GROUP_QUERY, /[?&]inline\b/] },
      async handler(specifier, importer, resolveOptions) {
        const modules = builds.get(this.environment)?.modules;
        if (!modules) return null;
        // Plain CSS keeps its own id, which may be wanted as a file, or as an entry.
        const isAsked = !resolveOptions.custom?.styleroots && !resolveOptions.isEntry;
        if (modules.has(specifier) && (isAsked || !modules.companions.has(specifier)))
          return specifier;
        if (GROUP_QUERY.test(specifier))
          return modules.groups.idFor(await resolveGroup(this, specifier, importer));
        const own =
          resolveRuntime(specifier, this.environment.config.consumer) ??
          modules.resolveText(specifier);
        if (own) return own;
        const wrapper = await resolveWrapper(this, specifier, importer, resolveOptions, options);
        return wrapper ? modules.resolve(wrapper, resolveOptions.isEntry) : null;
      },
    },

    load: {
      order: 'pre',
      filter: { id: [WRAPPER_FILE, STYLESHEET, /styleroots:\w+$/] },
      handler(id) {
        const { modules, hasPrelude } = builds.get(this.environment)!;
        const addOn = addOnModule(id);
        if (addOn) return { code: addOn, moduleSideEffects: false };
        if (modules.groups.has(id)) return modules.groups.load(this, id);
        if (id === CLIENT_ID)
          return hasPrelude
            ? { code: PRELUDE_MODULE, moduleSideEffects: false }
            : linkRuntimeModule(modules.mailbox);
        if (!modules.has(id)) return null;
        const canQuoteNames = allowsQuotedExports(this.environment.config.build.target);
        return modules.load(this, id, { exportMode: options.exportMode, canQuoteNames });
      },
    },

    transformIndexHtml: {
      order: 'pre',
      handler: (html, { path }) => pageBuild?.pages.setLinksAside(html, path),
    },

    async buildEnd(error) {
      builds.get(this.environment)?.modules.session.store.reporter.flush();
      if (error && !this.meta.watchMode) await close(this.environment);
    },

    renderStart(outputOptions) {
      const build = builds.get(this.environment)!;
      const { session, minifier } = build.modules;
      const files = new OutputFiles(this, session.store, minifier, outputOptions);
      build.modules.settle(this);
      build.rendering = { format: outputOptions.format, files };
      build.pages.emit(files);
    },
    intro() {
      return isModular(builds.get(this.environment)!.rendering!.format) ? '' : marker('start');
    },
    outro() {
      return isModular(builds.get(this.environment)!.rendering!.format) ? '' : marker('end');
    },

    // Before plugins that look in the code for CSS of their own, to fill it in.
    renderChunk: {
      order: 'pre',
      handler(code, chunk, { sourcemap }, { chunks }) {
        const { modules, hasPrelude, rendering } = builds.get(this.environment)!;
        const { format, files } = rendering!;
        rendering!.output ??= new Output(this, chunks, {
          modules,
          files,
          options,
          format,
          hasPrelude,
        });
        const edited = rendering!.output.renderChunk(this, code, chunk);
        return edited.hasChanged() ? withMap(edited, !!sourcemap) : null;
      },
    },

    generateBundle: {
      order: 'pre',
      handler(_options, bundle) {
        const { files, output } = builds.get(this.environment)!.rendering!;
        output?.finish(bundle);
        files.finish(bundle);
      },
    },

    closeBundle() {
      return this.meta.watchMode ? undefined : close(this.environment);
    },
    async closeWatcher() {
      await Promise.all([...builds.keys()].map(close));
    },
  };

  const last: Plugin = {
    name: 'styleroots:finish',
    apply: 'build',
    transform: {
      filter: { id: STYLESHEET },
      handler(_code, id) {
        const { modules } = builds.get(this.environment)!;
        return modules.companions.has(id) ? modules.companions.cssOf(id) : null;
      },
    },
    transformIndexHtml: (html, { path }) =>
      pageBuild?.rendering && pageBuild.pages.finish(html, path, pageBuild.rendering.files),
    generateBundle: {
      order: 'post',
      handler(_options, bundle) {
        const { manifest } = this.environment.config.build;
        const file = manifest && bundle[manifest === true ? '.vite/manifest.json' : manifest];
        const output = builds.get(this.environment)!.rendering!.output;
        if (file && file.type === 'asset' && output) mendManifest(file, output.cssEntries);
      },
    },
  };
  const afterVite: Plugin = {
    name: 'styleroots:after-vite',
    apply: 'build',
    enforce: 'post',
    transform: {
      order: 'post',
      filter: { id: STYLESHEET },
      handler(code, id) {
        const { modules } = builds.get(this.environment)!;
        return modules.companions.has(id) ? modules.companions.codeOf(this, code, id) : null;
      },
    },
    renderChunk(code, chunk, { sourcemap }) {
      const edited = carrierIn(this.environment)?.renderLate?.(code, chunk);
      return edited?.hasChanged() ? withMap(edited, !!sourcemap) : null;
    },
    augmentChunkHash(chunk) {
      return carrierIn(this.environment)?.hashOf?.(chunk);
    },
    generateBundle(_options, bundle) {
      carrierIn(this.environment)?.finishLate?.(bundle);
    },
  };
  // A worker is a build of its own, and must see the class names that the page has.
  const workers: Plugin = {
    name: 'styleroots:workers',
    apply: 'build',
    config: () => ({
      worker: {
        plugins: () => buildPlugins({ ...setup, options: { ...options, themes: undefined } }),
      },
    }),
  };
  return [main, last, afterVite, workers, libraryAssets(options)];
}
