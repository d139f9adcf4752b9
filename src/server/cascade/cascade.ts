// This folder decides where each sheet stands in the cascade, and which CSS file holds it.
// `cascadeOf` turns a module graph into each page's order, and `layoutOf` turns that into files.
// The functions are pure: they know nothing of Vite or of what a sheet is.
import { type Edges, type ImportOrder, importOrder, NO_EDGES } from './import-order.ts';

/** An app's modules and their current imports. Modules are named by their ids. */
export interface ModuleGraph<Sheet> {
  edgesOf(id: string): Edges<string>;
  /** Returns the sheets that the module itself applies, each after those that it composes from. */
  sheetsOf(id: string): Sheet[];
  /** True for a script that is imported with `?styles`. Its sheets go to its group. */
  isGroupScript(id: string): boolean;
}

type Imports = Omit<ModuleGraph<never>, 'sheetsOf'>;

export interface Cascade<Page, Sheet> {
  pages: Map<Page, ImportOrder<Sheet>>;
  /**
   * The common order: the sheets of all pages in one list. It agrees with each page's own order,
   * unless two pages contradict each other.
   */
  common: Sheet[];
}

/**
 * Returns the modules whose sheets go to the page that starts from `entries`. The walk does not
 * follow the imports of a group script, since those sheets go to the script's group.
 */
export function pageModules(graph: Imports, entries: string[]): ImportOrder<string> {
  return importOrder(entries, (id) => (graph.isGroupScript(id) ? NO_EDGES : graph.edgesOf(id)));
}

/** Returns the modules whose sheets go to the group of `script`, in import order. */
export function groupModules(graph: Pick<Imports, 'edgesOf'>, script: string): ImportOrder<string> {
  return importOrder([script], (id) => graph.edgesOf(id));
}

/** Returns the modules in the groups of `scripts` that no page imports outside a group. */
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
 * Follows importers up from `ids`, and returns the modules at the top, which nothing imports. The
 * dev server finds a page's entries this way. The search stops at group scripts, as `pageModules`
 * does, so it finds nothing for a module that only groups import.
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

/** Returns the sheets that `modules` apply. A repeated sheet keeps its first position. */
export function sheetsIn<Sheet>(
  graph: Pick<ModuleGraph<Sheet>, 'sheetsOf'>,
  modules: ImportOrder<string>,
): ImportOrder<Sheet> {
  const eager = new Set(modules.eager.flatMap((id) => graph.sheetsOf(id)));
  const lazy = new Set(modules.lazy.flatMap((id) => graph.sheetsOf(id)));
  return { eager: [...eager], lazy: [...lazy].filter((sheet) => !eager.has(sheet)) };
}

/**
 * Works out each page's order of sheets, and the common order. `entries` maps each page to the
 * modules that it starts from.
 */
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

/** Merges `orders` into one list, where each item follows all that precede it in any of them. */
function mergeOrders<Item>(orders: Item[][]): Item[] {
  const predecessors = new Map<Item, Set<Item>>();
  for (const order of orders) {
    for (const [index, item] of order.entries()) {
      if (!predecessors.has(item)) predecessors.set(item, new Set());
      if (index > 0) predecessors.get(item)!.add(order[index - 1]!);
    }
  }
  return importOrder([...predecessors.keys()], (item) => ({
    static: predecessors.get(item)!,
    lazy: [],
  })).eager;
}
