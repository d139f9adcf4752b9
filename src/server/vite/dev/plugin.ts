// The plugins for Vite's dev server. They resolve each stylesheet import to a wrapper, a JavaScript
// module that hands the compiled sheet to the browser's runtime. When a file is saved, open pages
// get the new CSS over Vite's socket, and a wrapper runs again only if it must.
import type { DevEnvironment, Environment, Plugin, ResolvedConfig, ViteDevServer } from 'vite';
import { recompileOnChange } from '../../live/recompile.ts';
import { resolveCompanion } from '../companions.ts';
import { withoutMap } from '../edits.ts';
import { isVirtualCss } from '../requests.ts';
import { resolveFile, MAY_BE_STYLESHEET, resolveWrapper } from '../resolve-id.ts';
import {
  addOnModule,
  CLIENT_ID,
  CLIENT_SPECIFIER,
  readBundle,
  resolveRuntime,
} from '../runtime.ts';
import type { Setup } from '../session.ts';
import { isVitest } from '../vitest.ts';
import { BUNDLED_NOTICE, isBundled } from './bundled.ts';
import { companionPlugins } from './companion-plugins.ts';
import { GroupOnlySheets } from './group-only.ts';
import { ImportGraph } from './graph.ts';
import { groupPlugin } from './groups.ts';
import { parseWrapperId, wrapperId } from './ids.ts';
import { interceptLookAhead } from './look-ahead.ts';
import { SheetMerger } from './merge.ts';
import { stylesheetMiddleware } from './middleware.ts';
import { transformPage } from './page-tags.ts';
import { Pages } from './pages.ts';
import { DevServer, ORIGIN_ID } from './server.ts';
import { answerTagQuestions } from './tag-owners.ts';
import { Wrappers } from './wrappers.ts';

/** The state of one running dev server. */
interface Running {
  server: DevServer;
  merger: SheetMerger;
  pages: Pages;
  wrappers: Map<Environment, Wrappers>;
  regrouping?: NodeJS.Immediate;
}

function start(vite: ViteDevServer, setup: Setup, groupOnly: GroupOnlySheets): Running {
  const server = new DevServer(vite, setup, groupOnly);
  groupOnly.servers.add(vite);
  const { store, logger } = server.session;
  const pages = new Pages(server);
  const wrappers = new Map<Environment, Wrappers>(
    Object.values(vite.environments).map((each) => [each, new Wrappers(server, each)]),
  );
  vite.middlewares.use(stylesheetMiddleware(server));
  answerTagQuestions(server);
  if (isBundled(server.client)) logger.info(BUNDLED_NOTICE);
  if (server.isWatching) {
    store.isInUse = (source) =>
      pages.mayHave(source) || [...wrappers.values()].some((each) => each.mustFollow(source));
    store.onChange(() => {
      for (const source of store.unsettled().filter((each) => !store.isInUse(each)))
        wrappers.get(server.client)!.invalidate(source);
    });
    recompileOnChange(store, logger, (result) => {
      const { source, before, after } = result;
      for (const each of wrappers.values()) each.update(result);
      if (after && after.hash !== before?.hash)
        pages.refreshLinksTo(`/${server.catalog.publisher.routeOf(source)}`);
    });
    store.onChange((change) => pages.sync(change));
    store.watch({ ...vite.config.server.watch, root: vite.config.root });
    // With `usePolling`, as in some containers, Vite's watcher sees what ours cannot.
    vite.watcher.on('all', (_event, file) => store.hint(file));
  }
  const merger = new SheetMerger(server, wrappers.get(server.client)!);
  return { server, merger, pages, wrappers };
}

/**
 * Waits until Vite has recorded a module's imports, and then refreshes the pages' orders and the
 * group-only sheets, since sheets may have moved between pages and groups.
 */
async function regroupAfter(
  id: string,
  environment: DevEnvironment,
  running: Running,
): Promise<void> {
  const module = environment.moduleGraph.getModuleById(id);
  if (module) await environment.transformRequest(module.url).catch(() => {});
  running.regrouping ??= setImmediate(() => {
    running.regrouping = undefined;
    running.pages.sendOrders();
    running.server.groupOnly.refresh();
  });
}

export function devPlugins(setup: Setup): Plugin[] {
  // Key the servers by config, since a restart creates the new one while the old one still runs.
  const servers = new WeakMap<ResolvedConfig, Running>();
  const groupOnly = new GroupOnlySheets();
  const runningIn = (environment: Environment): Running | undefined =>
    servers.get(environment.getTopLevelConfig());

  const main: Plugin = {
    name: 'styleroots:dev',
    apply: 'serve',
    enforce: 'pre',
    applyToEnvironment: (environment) => !isVitest(environment.getTopLevelConfig()),

    configureServer(vite) {
      if (!isVitest(vite.config)) servers.set(vite.config, start(vite, setup, groupOnly));
    },
    buildStart() {
      runningIn(this.environment)?.server.session.host.enter(this);
    },

    resolveId: {
      order: 'pre',
      filter: { id: [...MAY_BE_STYLESHEET, /styleroots:/] },
      async handler(specifier, importer, options) {
        const running = runningIn(this.environment);
        if (!running || ('scan' in options && options.scan)) return null;
        const runtime = resolveRuntime(specifier, this.environment.config.consumer);
        if (runtime || specifier === ORIGIN_ID) return runtime ?? specifier;
        // Turn a `/@id/` URL back into its id. Vite 7 adds a watched virtual module to its graph by
        // that URL, and would not find the module otherwise.
        const unwrapped = specifier.replace(/^\/@id\/(__x00__)?/, (_, nul) => (nul ? '\0' : ''));
        if (parseWrapperId(unwrapped)) return unwrapped;
        if (unwrapped !== specifier && running.server.guard.isImported(unwrapped)) return unwrapped;
        // Vite resolves a wrapper's watched files as its imports. Those are resolved ids already.
        if (parseWrapperId(importer)) return specifier === CLIENT_SPECIFIER ? null : specifier;
        if (options.custom?.styleroots) return null;
        const companion = await resolveCompanion(unwrapped, (name) =>
          resolveFile(this, name, importer),
        );
        if (companion) return companion;

        const wrapper = await resolveWrapper(this, specifier, importer, options, setup.options);
        // Leave `?inline` of virtual CSS to Vite, since the CSS's plugin updates Vite's own module.
        if (wrapper?.form === 'inline' && isVirtualCss(wrapper)) return null;
        const isOurs =
          wrapper && running.server.guard.noteImport(wrapper, importer, this.environment);
        return isOurs ? wrapperId(wrapper, this.environment.config.consumer) : null;
      },
    },

    load: {
      filter: { id: /^(?:\0|\/@)styleroots:/ },
      handler(id) {
        const { server, wrappers } = runningIn(this.environment)!;
        const wrapper = parseWrapperId(id);
        if (id === CLIENT_ID) return withoutMap(readBundle('client.vite.js'));
        if (id === ORIGIN_ID) return withoutMap(server.originModule());
        const addOn = addOnModule(id);
        if (!wrapper) return addOn && withoutMap(addOn);
        if (!server.guard.permits(wrapper)) return null;
        return wrappers.get(this.environment)!.load(this, id, wrapper).then(withoutMap);
      },
    },

    transformIndexHtml(html, { path, server: vite }) {
      const running = vite && servers.get(vite.config);
      return running ? transformPage(html, path, running.server) : html;
    },

    hotUpdate: {
      order: 'post',
      handler({ file, modules }) {
        const wrappers = runningIn(this.environment as DevEnvironment)?.wrappers.get(
          this.environment,
        );
        wrappers?.invalidateBlocksOf(file);
        const replaced = modules.flatMap((module) => {
          const found = wrappers?.modulesFor(module.id) ?? [];
          return found.length > 0 ? found : module;
        });
        return [...new Set(replaced)];
      },
    },

    async closeBundle() {
      const running = this.environment.name === 'client' ? runningIn(this.environment) : undefined;
      if (running) groupOnly.forget(running.server.vite);
      running?.pages.close();
      await running?.server.store.close();
    },
  };

  const importers: Plugin = {
    name: 'styleroots:importers',
    apply: 'serve',
    enforce: 'post',
    applyToEnvironment: (environment) => !isBundled(environment),
    transform: {
      filter: { id: { exclude: /^\0styleroots:/ } },
      async handler(code, id) {
        const running = runningIn(this.environment);
        const environment = this.environment as DevEnvironment;
        const graph = ImportGraph.of(environment);
        interceptLookAhead(code, id);
        const hadGroups = graph.groupScripts.length > 0;
        await graph.read(this, code, id);
        const mayRegroup = hadGroups || graph.groupScripts.length > 0;
        if (running && mayRegroup) void regroupAfter(id, environment, running);
        return environment.name === 'client' ? running?.merger.merge(this, code, id) : null;
      },
    },
  };
  const groups = groupPlugin((environment) => {
    const server = runningIn(environment)?.server;
    const pageModule = environment.config.consumer === 'client' ? CLIENT_SPECIFIER : undefined;
    return server && { idOf: (wrapper) => server.sourceFor(wrapper).id, pageModule };
  });
  return [groups, main, ...companionPlugins((each) => runningIn(each)?.server), importers];
}
