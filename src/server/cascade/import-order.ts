/** What a module imports, in source order: with `import` statements, and with `import()`. */
export interface Edges<Module> {
  static: Iterable<Module>;
  lazy: Iterable<Module>;
}

export const NO_EDGES: Edges<never> = { static: [], lazy: [] };

export interface ImportOrder<Module> {
  /** The entries and all that they import statically, in the order of evaluation. */
  eager: Module[];
  /**
   * The modules that only `import()` reaches. Targets come in source order, each after its static
   * imports and before the targets of its own `import()`s.
   */
  lazy: Module[];
}

/** Walks the imports depth first, and gives each module after those that it imports. */
export function importOrder<Module>(
  entries: Module[],
  edgesOf: (module: Module) => Edges<Module>,
): ImportOrder<Module> {
  const seen = new Set<Module>();

  /** Appends `roots` and their static imports to `order`, and returns their `import()` targets. */
  const walk = (roots: Module[], order: Module[]): Module[] => {
    const found: Module[] = [];
    const visit = (module: Module): void => {
      if (seen.has(module)) return;
      seen.add(module);
      const edges = edgesOf(module);
      for (const imported of edges.static) visit(imported);
      order.push(module);
      found.push(...edges.lazy);
    };
    roots.forEach(visit);
    return found;
  };

  const order: ImportOrder<Module> = { eager: [], lazy: [] };
  const pending = walk(entries, order.eager).reverse();
  while (pending.length > 0) pending.push(...walk([pending.pop()!], order.lazy).reverse());
  return order;
}
