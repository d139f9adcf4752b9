import path from 'node:path';
import type { DevEnvironment, Environment, EnvironmentModuleNode, Plugin, Rollup } from 'vite';
import type { GroupOrder } from '../../../shared/vite-messages.ts';
import { isInside, relativePath } from '../../compile/support/paths.ts';
import { literal } from '../../emit/sheet-module.ts';
import { withoutMap } from '../edits.ts';
import { GROUP_QUERY, groupPrologue, resolveGroup } from '../groups.ts';
import { type ImportOrder, importOrder, importsOf } from '../import-order.ts';
import { entriesOf, loadGraph } from '../load-graph.ts';
import { isVirtualCss, type Wrapper } from '../requests.ts';
import { addOnModule, GROUP_ID } from '../runtime.ts';
import { isBundled } from './bundled.ts';
import { appliedBy, ImportGraph } from './graph.ts';
import { groupId, parseGroupId, wrapperId } from './ids.ts';

type Module = EnvironmentModuleNode;

/** What differs between a dev server and a test run. */
export interface GroupHost {
  idOf(wrapper: Wrapper): string;
  /** The module that exports `_page`. Nothing where no sheet is applied. */
  pageModule: string | undefined;
}

function orderOf(
  script: Module,
  graph: ImportGraph,
  { idOf }: Pick<GroupHost, 'idOf'>,
): GroupOrder {
  const { eager, lazy } = graph.orderWithin(script);
  return { eager: appliedBy(eager).map(idOf), lazy: appliedBy(lazy).map(idOf) };
}

/** By the id of its module: the order of each group that an environment knows. */
export function groupOrders(
  environment: DevEnvironment,
  idOf: GroupHost['idOf'],
): Record<string, GroupOrder> {
  const graph = ImportGraph.of(environment);
  const scripts = [...graph.boundaries].flatMap(
    (id) => environment.moduleGraph.getModuleById(id) ?? [],
  );
  return Object.fromEntries(
    scripts.map((script) => [groupId(script.id!), orderOf(script, graph, { idOf })]),
  );
}

/** A script need not be imported for its sheets to be wanted, so it may have no module yet. */
async function moduleOf(id: string, { moduleGraph, config }: DevEnvironment): Promise<Module> {
  const isPath = path.isAbsolute(id);
  const url = !isPath
    ? id
    : isInside(config.root, id)
      ? `/${relativePath(config.root, id)}`
      : path.posix.join('/@fs', id);
  return moduleGraph.getModuleById(id) ?? moduleGraph.ensureEntryFromUrl(url);
}

/** The wrappers that a script leads to, and those that the pages which import its group do. */
interface Reach extends ImportOrder<Wrapper> {
  ofPages: Wrapper[];
}

async function reachInGraph(
  scriptId: string,
  importerIds: Set<string>,
  environment: DevEnvironment,
  hasPage: boolean,
): Promise<Reach> {
  const graph = ImportGraph.of(environment);
  // The walk may wait for pre-bundled dependencies, which Vite holds back until requests are idle.
  void environment.waitForRequestsIdle(groupId(scriptId));
  const script = await moduleOf(scriptId, environment);
  while (await graph.explore(Object.values(graph.orderWithin(script)).flat()));
  const importers = [...(hasPage ? importerIds : [])].flatMap(
    (id) => environment.moduleGraph.getModuleById(id) ?? [],
  );
  const pageModules = (): Module[] => graph.order(graph.rootsAbove(importers)).eager;
  while (await graph.explore([...importers, ...pageModules()]));
  const { eager, lazy } = graph.orderWithin(script);
  return { eager: appliedBy(eager), lazy: appliedBy(lazy), ofPages: appliedBy(pageModules()) };
}

async function reachInBundle(script: string, context: Rollup.PluginContext): Promise<Reach> {
  const { boundaries } = ImportGraph.of(context.environment);
  const entries = entriesOf(context);
  const edges = await loadGraph(context, [script, ...entries], (id) => !!parseGroupId(id));
  const wrappersIn = (ids: string[]): Wrapper[] => appliedBy(ids.map((id) => ({ id })));
  const { eager, lazy } = importOrder([script], (id) => edges.get(id)!);
  const ofPages = importOrder(entries, (id) =>
    boundaries.has(id) ? importsOf(null) : edges.get(id)!,
  );
  return {
    eager: wrappersIn(eager),
    lazy: wrappersIn(lazy),
    ofPages: wrappersIn([...ofPages.eager, ...ofPages.lazy]),
  };
}

function groupCode(
  id: string,
  { eager, lazy, ofPages }: Reach,
  { idOf, pageModule }: GroupHost,
): string {
  // The page takes virtual CSS from Vite's own tag.
  const followed = pageModule ? eager.filter(isVirtualCss) : [];
  const others = eager.filter((each) => !followed.includes(each));
  const prologue = groupPrologue(others.map((each) => wrapperId({ ...each, form: 'sheet' })));
  if (!pageModule)
    return `${prologue}\nconst group = createGroup();\ngroup._set(members);\nexport default group;`;

  // The page must know before its first paint which of the sheets are its own too.
  const order: GroupOrder = { eager: eager.map(idOf), lazy: lazy.map(idOf) };
  const ids = new Set([...order.eager, ...order.lazy]);
  const shared = ofPages.map(idOf).filter((each) => ids.has(each));
  const imports = followed.map((each) => `import ${literal(wrapperId(each))};`);
  return `${[prologue, ...imports].join('\n')}
import { _page } from ${literal(pageModule)};
export default _page?.groupFor(${literal(id)}, createGroup, ${literal(order)}, ${literal(shared)}) ?? createGroup();
if (import.meta.hot) import.meta.hot.accept();`;
}

/** Serves `?styles` imports where modules are served one by one. */
export function groupPlugin(hostOf: (environment: Environment) => GroupHost | undefined): Plugin {
  /** By script id. */
  const importers = new Map<string, Set<string>>();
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
        importers.set(script, (importers.get(script) ?? new Set()).add(importer));
        ImportGraph.of(this.environment).boundaries.add(script);
        return groupId(script);
      },
    },
    load: {
      filter: { id: /^\0styleroots:group/ },
      async handler(id) {
        const [script = '', host] = [parseGroupId(id), hostOf(this.environment)];
        if (id === GROUP_ID) return withoutMap(addOnModule(id)!);
        if (!host || !importers.has(script)) return null;
        const reach = await (isBundled(this.environment)
          ? reachInBundle(script, this)
          : reachInGraph(
              script,
              importers.get(script)!,
              this.environment as DevEnvironment,
              !!host.pageModule,
            ));
        return withoutMap(groupCode(id, reach, host));
      },
    },
  };
}
