import path from 'node:path';
import type { DevEnvironment, Environment, EnvironmentModuleNode, Plugin } from 'vite';
import type { GroupOrder } from '../../../shared/vite-messages.ts';
import { isInside, relativePath } from '../../compile/support/paths.ts';
import { literal } from '../../emit/sheet-module.ts';
import { withoutMap } from '../edits.ts';
import { GROUP_QUERY, groupPrologue, resolveGroup } from '../groups.ts';
import { isVirtualCss, type Wrapper } from '../requests.ts';
import { addOnModule, GROUP_ID } from '../runtime.ts';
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

async function groupCode(
  scriptId: string,
  importerIds: Iterable<string>,
  environment: DevEnvironment,
  host: GroupHost,
): Promise<string> {
  const graph = ImportGraph.of(environment);
  const script = await moduleOf(scriptId, environment);
  while (await graph.explore(Object.values(graph.orderWithin(script)).flat()));
  const own = appliedBy(graph.orderWithin(script).eager);
  // The page takes virtual CSS from Vite's own tag.
  const isFollowed = (wrapper: Wrapper): boolean => !!host.pageModule && isVirtualCss(wrapper);
  const sheetModules = own
    .filter((each) => !isFollowed(each))
    .map((each) => wrapperId({ ...each, form: 'sheet' }));
  const prologue = groupPrologue(sheetModules);
  if (!host.pageModule)
    return `${prologue}\nconst group = createGroup();\ngroup._set(members);\nexport default group;`;

  // The page must know before its first paint which of the sheets are its own too.
  const importers = [...importerIds].flatMap(
    (id) => environment.moduleGraph.getModuleById(id) ?? [],
  );
  const pageModules = (): Module[] => graph.order(graph.rootsAbove(importers)).eager;
  while (await graph.explore([...importers, ...pageModules()]));
  const order = orderOf(script, graph, host);
  const ids = new Set([...order.eager, ...order.lazy]);
  const shared = appliedBy(pageModules())
    .map(host.idOf)
    .filter((id) => ids.has(id));
  return `${prologue}
${own
  .filter(isFollowed)
  .map((each) => `import ${literal(wrapperId(each))};`)
  .join('\n')}
import { _page } from ${literal(host.pageModule)};
export default _page?.groupFor(${literal(groupId(scriptId))}, createGroup, ${literal(order)}, ${literal(shared)}) ?? createGroup();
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
        return withoutMap(
          await groupCode(script, importers.get(script)!, this.environment as DevEnvironment, host),
        );
      },
    },
  };
}
