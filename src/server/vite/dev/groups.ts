import path from 'node:path';
import type { DevEnvironment, Environment, EnvironmentModuleNode, Plugin, Rollup } from 'vite';
import type { GroupOrder } from '../../../shared/vite-messages.ts';
import { groupModules, inFull, pageModules } from '../../cascade/cascade.ts';
import type { Edges, ImportOrder } from '../../cascade/import-order.ts';
import { isInside, relativePath } from '../../compile/support/paths.ts';
import { literal } from '../../emit/sheet-module.ts';
import { withoutMap } from '../edits.ts';
import { GROUP_QUERY, groupPrologue, resolveGroup } from '../groups.ts';
import { entriesOf, loadGraph } from '../load-graph.ts';
import { isVirtualCss, STYLESHEET, type Wrapper } from '../requests.ts';
import { addOnModule, GROUP_ID } from '../runtime.ts';
import { isBundled } from './bundled.ts';
import { appliedBy, ImportGraph } from './graph.ts';
import { groupId, parseGroupId, wrapperId } from './ids.ts';

type Module = EnvironmentModuleNode;

/** What differs between a dev server and a test run. */
export interface GroupHost {
  idOf(wrapper: Wrapper): string;
  /** The specifier of the module that exports `_page`, or undefined where no sheet is applied. */
  pageModule: string | undefined;
}

/** Returns the order of each group's sheets in an environment, by the id of the group's module. */
export function groupOrders(
  environment: DevEnvironment,
  idOf: GroupHost['idOf'],
): Record<string, GroupOrder> {
  const graph = ImportGraph.of(environment);
  const orderOf = (script: string): GroupOrder => {
    const { eager, lazy } = graph.groupModules(script);
    return { eager: appliedBy(eager).map(idOf), lazy: appliedBy(lazy).map(idOf) };
  };
  return Object.fromEntries(graph.groupScripts.map((script) => [groupId(script), orderOf(script)]));
}

/**
 * Returns a script's node in Vite's graph, and creates it if need be: a script that is only
 * imported with `?styles` has none.
 */
async function moduleOf(id: string, { moduleGraph, config }: DevEnvironment): Promise<Module> {
  const isPath = path.isAbsolute(id);
  const url = !isPath
    ? id
    : isInside(config.root, id)
      ? `/${relativePath(config.root, id)}`
      : path.posix.join('/@fs', id);
  return moduleGraph.getModuleById(id) ?? moduleGraph.ensureEntryFromUrl(url);
}

/**
 * The wrappers that a group's script imports, directly or not. `ofPages` has those of the pages
 * that import the group.
 */
interface Reach extends ImportOrder<Wrapper> {
  ofPages: Wrapper[];
}

async function reachInGraph(
  script: string,
  environment: DevEnvironment,
  hasPage: boolean,
): Promise<Reach> {
  const graph = ImportGraph.of(environment);
  // Tell Vite not to wait for this module's request. The walk may need pre-bundled dependencies,
  // which Vite holds back until all requests are idle.
  void environment.waitForRequestsIdle(groupId(script));
  await moduleOf(script, environment);
  await graph.transformAll(() => graph.groupModules(script).eager);
  while (await graph.lookAhead(graph.groupModules(script).lazy));
  const importers = hasPage ? graph.groupImportersOf(script) : [];
  const ofPages = (): string[] => graph.pageModules(graph.entriesAbove(importers)).eager;
  await graph.transformAll(() => [...importers, ...ofPages()]);
  const { eager, lazy } = graph.groupModules(script);
  return { eager: appliedBy(eager), lazy: appliedBy(lazy), ofPages: appliedBy(ofPages()) };
}

async function reachInBundle(script: string, context: Rollup.PluginContext): Promise<Reach> {
  const entries = entriesOf(context);
  const edges = await loadGraph(context, [script, ...entries], (id) => !!parseGroupId(id));
  const graph = {
    edgesOf: (id: string): Edges<string> => edges.get(id)!,
    isGroupScript: (id: string): boolean => ImportGraph.of(context.environment).isGroupScript(id),
  };
  const { eager, lazy } = groupModules(graph, script);
  const ofPages = inFull(pageModules(graph, entries));
  return { eager: appliedBy(eager), lazy: appliedBy(lazy), ofPages: appliedBy(ofPages) };
}

function groupCode(
  id: string,
  { eager, lazy, ofPages }: Reach,
  { idOf, pageModule }: GroupHost,
): string {
  // Virtual CSS is imported through its `apply` wrapper, since the runtime reads its text from
  // Vite's own `<style>`.
  const followed = pageModule ? eager.filter(isVirtualCss) : [];
  const others = eager.filter((each) => !followed.includes(each));
  const prologue = groupPrologue(others.map((each) => wrapperId({ ...each, form: 'sheet' })));
  if (!pageModule)
    return `${prologue}\nconst group = createGroup();\ngroup._set(members);\nexport default group;`;

  // Tell the runtime which of the group's sheets the page imports too, since it needs that before
  // the first paint.
  const order: GroupOrder = { eager: eager.map(idOf), lazy: lazy.map(idOf) };
  const ids = new Set([...order.eager, ...order.lazy]);
  const shared = ofPages.map(idOf).filter((each) => ids.has(each));
  const imports = followed.map((each) => `import ${literal(wrapperId(each))};`);
  return `${[prologue, ...imports].join('\n')}
import { _page } from ${literal(pageModule)};
export default _page?.groupFor(${literal(id)}, createGroup, ${literal(order)}, ${literal(shared)}) ?? createGroup();
if (import.meta.hot) import.meta.hot.accept();`;
}

/** Serves `?styles` imports on a dev server and under Vitest. */
export function groupPlugin(hostOf: (environment: Environment) => GroupHost | undefined): Plugin {
  /**
   * Lists the scripts that some module imports with `?styles`. Only their groups are served, since
   * any browser can request a group's id.
   */
  const imported = new Set<string>();
  return {
    name: 'styleroots:groups',
    apply: 'serve',
    enforce: 'pre',
    resolveId: {
      order: 'pre',
      filter: { id: [GROUP_QUERY, /styleroots:group/] },
      async handler(specifier, importer, options) {
        if (specifier === GROUP_ID || parseGroupId(specifier)) return specifier;
        if (!GROUP_QUERY.test(specifier) || !hostOf(this.environment)) return null;
        const script = await resolveGroup(this, specifier, importer);
        // A browser's own request has no importer, and is resolved as if from index.html.
        if (('scan' in options && options.scan) || !importer || importer.endsWith('.html'))
          return groupId(script);
        imported.add(script);
        ImportGraph.of(this.environment).addGroupImport(script, importer);
        return groupId(script);
      },
    },
    load: {
      filter: { id: /^\0styleroots:group/ },
      async handler(id) {
        const [script = '', host] = [parseGroupId(id), hostOf(this.environment)];
        if (id === GROUP_ID) return withoutMap(addOnModule(id)!);
        if (!host || !imported.has(script)) return null;
        const reach = await (isBundled(this.environment)
          ? reachInBundle(script, this)
          : reachInGraph(script, this.environment as DevEnvironment, !!host.pageModule));
        return withoutMap(groupCode(id, reach, host));
      },
    },

    // Update a group when one of its scripts is edited. The group's module imports only the sheets,
    // so Vite's graph does not connect it to those scripts.
    hotUpdate({ file, type, modules }) {
      if (isBundled(this.environment)) return undefined;
      const graph = ImportGraph.of(this.environment);
      const edited = new Set(modules.flatMap(({ id }) => (id && !STYLESHEET.test(id) ? id : [])));
      const groups = graph.groupScripts
        .filter((script) => graph.groupModules(script).eager.some((id) => edited.has(id)))
        .flatMap((script) => this.environment.moduleGraph.getModuleById(groupId(script)) ?? []);
      graph.forget(file, type);
      return groups.length > 0 ? [...modules, ...groups] : undefined;
    },
  };
}
