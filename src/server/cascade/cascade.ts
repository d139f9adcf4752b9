// This folder decides where each sheet stands in the cascade, and in which file it travels.
// `cascadeOf` turns a module graph into each page's order, and `layoutOf` turns that into CSS files.
// The functions are pure: they know nothing of Vite or of what a sheet is.
import { type Edges, type ImportOrder, importOrder, NO_EDGES } from './import-order.ts';

/** An app's modules, by id, as their imports are now. */
export interface ModuleGraph<Sheet> {
  edgesOf(id: string): Edges<string>;
  /** The sheets that this module itself applies, each after those that it composes from. */
  sheetsOf(id: string): Sheet[];
  /** True for a script that is imported with `?styles`. Its sheets go to its group. */
  isGroupScript(id: string): boolean;
}

type Imports = Omit<ModuleGraph<never>, 'sheetsOf'>;

export interface Cascade<Page, Sheet> {
  pages: Map<Page, ImportOrder<Sheet>>;
  /** Every page's sheets in one order. It agrees with each page, unless two pages contradict each other. */
  common: Sheet[];
}

/** The modules whose sheets go to the page that starts from `entries`. The walk ends at group scripts. */
export function pageModules(graph: Imports, entries: string[]): ImportOrder<string> {
  return importOrder(entries, (id) => (graph.isGroupScript(id) ? NO_EDGES : graph.edgesOf(id)));
}

/** The modules whose sheets go to a script's group. */
export function groupModules(graph: Pick<Imports, 'edgesOf'>, script: string): ImportOrder<string> {
  return importOrder([script], (id) => graph.edgesOf(id));
}

/** The modules that pages reach only through group scripts, or not at all. */
export function groupOnlyModules(
  graph: Imports,
  entries: string[],
  scripts: Iterable<string>,
): Set<string> {
  const ofGroups = [...scripts].flatMap((script) => inFull(groupModules(graph, script)));
  const ofPages = new Set(ofGroups.length > 0 ? inFull(pageModules(graph, entries)) : []);
  return new Set(ofGroups.filter((id) => !ofPages.has(id)));
}

/**
 * The inverse of `pageModules`, for a host that does not know its entries: the modules that nothing
 * imports, and from which a page would reach these. There are none above a group-only module.
 */
export function entriesAbove(
  graph: Pick<Imports, 'isGroupScript'> & { importersOf(id: string): string[] },
  ids: string[],
): string[] {
  const seen = new Set<string>();
  const climb = (id: string): string[] => {
    if (seen.has(id) || graph.isGroupScript(id)) return [];
    seen.add(id);
    const importers = graph.importersOf(id).filter((each) => each !== id);
    return importers.length > 0 ? importers.flatMap(climb) : [id];
  };
  return ids.flatMap(climb);
}

/** The sheets of some modules, each at its first place. */
export function sheetsIn<Sheet>(
  graph: Pick<ModuleGraph<Sheet>, 'sheetsOf'>,
  modules: ImportOrder<string>,
): ImportOrder<Sheet> {
  const eager = new Set(modules.eager.flatMap((id) => graph.sheetsOf(id)));
  const lazy = new Set(modules.lazy.flatMap((id) => graph.sheetsOf(id)));
  return { eager: [...eager], lazy: [...lazy].filter((sheet) => !eager.has(sheet)) };
}

/** `entries` has the modules that each page starts from. */
export function cascadeOf<Page, Sheet>(
  graph: ModuleGraph<Sheet>,
  entries: Map<Page, string[]>,
): Cascade<Page, Sheet> {
  const pages = new Map(
    [...entries].map(([page, ids]) => [page, sheetsIn(graph, pageModules(graph, ids))]),
  );
  return { pages, common: mergeOrders([...pages.values()].map(inFull)) };
}

export const inFull = <Item>({ eager, lazy }: ImportOrder<Item>): Item[] => [...eager, ...lazy];

/** One order in which each item follows all that precede it in any of the given ones. */
function mergeOrders<Item>(orders: Item[][]): Item[] {
  const earlier = new Map<Item, Set<Item>>();
  for (const order of orders) {
    for (const [index, item] of order.entries()) {
      if (!earlier.has(item)) earlier.set(item, new Set());
      if (index > 0) earlier.get(item)!.add(order[index - 1]!);
    }
  }
  return importOrder([...earlier.keys()], (item) => ({ static: earlier.get(item)!, lazy: [] }))
    .eager;
}
