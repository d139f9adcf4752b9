// The plugins for `vite build`. They resolve each stylesheet import to one of `SheetModules`'
// modules, and compile its sheet when that loads. Once the chunks are known, `outputPlugins` writes
// the CSS by each output's delivery: as linked files, inside the JavaScript, or as imported files.
import type { Environment, Plugin } from 'vite';
import { GROUP_QUERY, resolveGroup } from '../groups.ts';
import { injectWithoutJs } from '../options.ts';
import { STYLESHEET } from '../requests.ts';
import { builtRequests, MAY_BE_STYLESHEET, resolveWrapper } from '../resolve-id.ts';
import { addOnModule, CLIENT_ID, resolveRuntime } from '../runtime.ts';
import { openSession, type Setup } from '../session.ts';
import { buildDefaults } from './defaults.ts';
import { deliveryFor, formatsOf, isModular } from './delivery.ts';
import { libraryAssets } from './library-assets.ts';
import { SheetModules, WRAPPER_FILE } from './modules.ts';
import { type Build, outputPlugins } from './output-plugins.ts';
import { BuiltPages } from './pages.ts';
import { linkRuntimeModule, PRELUDE_MODULE } from './prelude.ts';
import { allowsQuotedExports } from './targets.ts';

export function buildPlugins(setup: Setup): Plugin[] {
  const { options } = setup;
  const builds = new Map<Environment, Build>();
  /**
   * The latest client build, for `transformIndexHtml` hooks, which are not told their environment.
   */
  let pageBuild: Build | undefined;

  async function close(environment: Environment): Promise<void> {
    const build = builds.get(environment);
    builds.delete(environment);
    await (build?.closing ?? build?.modules.session.store.close());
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

      // Reuse the modules of an earlier build unless its store is closing. A watcher builds again,
      // and Rolldown repeats the build for each output.
      if (builds.get(environment)?.closing) await close(environment);
      const modules =
        builds.get(environment)?.modules ??
        new SheetModules(
          this,
          openSession(environment.getTopLevelConfig(), setup),
          config.isWorker ? [] : deliveries,
          options,
        );
      modules.session.host.enter(this);
      builtRequests.set(environment, (id) => modules.roleOf(id));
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
        // Return our own ids as they are. A plain CSS file's companion has the file's id, though,
        // so resolve that afresh when the file itself or an entry is wanted.
        const isPlainImport = !resolveOptions.custom?.styleroots && !resolveOptions.isEntry;
        if (modules.has(specifier) && (isPlainImport || !modules.companions.has(specifier)))
          return specifier;
        if (GROUP_QUERY.test(specifier))
          return modules.groups.idFor(await resolveGroup(this, specifier, importer));
        const own =
          resolveRuntime(specifier, this.environment.config.consumer) ??
          modules.resolveOwnId(specifier, pageBuild?.modules);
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
            : linkRuntimeModule(modules.channel);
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
      const build = builds.get(this.environment);
      build?.modules.session.store.reporter.flush();
      if (!build || this.meta.watchMode) return;
      if (error) return close(this.environment);
      // Every sheet is compiled, so Sass can give its memory back before the chunks are rendered.
      if (formatsOf(this.environment.config).length === 1)
        build.closing = build.modules.session.store.close();
    },

    closeBundle() {
      return this.meta.watchMode ? undefined : close(this.environment);
    },
    async closeWatcher() {
      await Promise.all([...builds.keys()].map(close));
    },
  };

  const css: Plugin = {
    name: 'styleroots:companions',
    apply: 'build',
    transform: {
      filter: { id: STYLESHEET },
      handler(_code, id) {
        const { modules } = builds.get(this.environment)!;
        return modules.companions.has(id) ? modules.companions.cssOf(id) : null;
      },
    },
    transformIndexHtml(html, { path, bundle }) {
      if (!pageBuild?.rendering) return undefined;
      const { output, files } = pageBuild.rendering;
      const linked = output?.delivery?.finishPage?.(html, path.slice(1), bundle!) ?? html;
      return pageBuild.pages.finish(linked, path, files);
    },
  };
  const code: Plugin = {
    name: 'styleroots:companion-code',
    apply: 'build',
    enforce: 'post',
    transform: {
      order: 'post',
      filter: { id: STYLESHEET },
      handler(given, id) {
        const { modules } = builds.get(this.environment)!;
        return modules.companions.has(id) ? modules.companions.codeOf(this, given, id) : null;
      },
    },
  };
  // A worker is a separate build. It needs these plugins too, to get the same class names as the
  // page.
  const workers: Plugin = {
    name: 'styleroots:workers',
    apply: 'build',
    config: () => ({
      worker: {
        plugins: () =>
          buildPlugins({ ...setup, options: { ...options, themes: undefined, themeSets: [] } }),
      },
    }),
  };
  return [main, css, code, ...outputPlugins(builds, options), workers, libraryAssets(options)];
}
