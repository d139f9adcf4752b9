import type { Rollup } from 'vite';

export interface Edges<Module> {
  static: Iterable<Module>;
  lazy: Iterable<Module>;
}

export interface ImportOrder<Module> {
  /** The entries and all that they import statically, in the order of evaluation. */
  eager: Module[];
  /** Then each `import()` in source order, followed by those that it holds in turn. */
  lazy: Module[];
}

/** The one walk that decides the cascade, in development and in builds. */
export function importOrder<Module>(
  entries: Module[],
  edgesOf: (module: Module) => Edges<Module>,
): ImportOrder<Module> {
  const seen = new Set<Module>();

  /** Returns the lazy imports that it met. */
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

/** The edges of a module in a build. */
export function importsOf(module: Rollup.ModuleInfo | null): Edges<string> {
  return { static: module?.importedIds ?? [], lazy: module?.dynamicallyImportedIds ?? [] };
}
