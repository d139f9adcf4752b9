import path from 'node:path';
import type { Rollup } from 'vite';
import { type Edges, NO_EDGES } from '../cascade/import-order.ts';

/** Returns the ids that a bundler's module imports, statically and through `import()`. */
export function importsOf(module: Rollup.ModuleInfo | null): Edges<string> {
  return module ? { static: module.importedIds, lazy: module.dynamicallyImportedIds } : NO_EDGES;
}

/**
 * Has the bundler load `roots` and all that they import, and returns each module's imports. The
 * walk ends at external modules, and at those for which `isLeaf` is true.
 */
export async function loadGraph(
  context: Rollup.PluginContext,
  roots: string[],
  isLeaf: (id: string) => boolean,
): Promise<Map<string, Edges<string>>> {
  const edges = new Map<string, Edges<string>>();
  const visit = async (id: string): Promise<void> => {
    if (edges.has(id)) return;
    edges.set(id, NO_EDGES);
    if (isLeaf(id) || isExternal(context, id)) return;
    const imports = importsOf(await context.load({ id, resolveDependencies: true }));
    edges.set(id, imports);
    await Promise.all([...imports.static, ...imports.lazy].map(visit));
  };
  await Promise.all(roots.map(visit));
  return edges;
}

export const entriesOf = (context: Rollup.PluginContext): string[] =>
  [...context.getModuleIds()].filter((id) => context.getModuleInfo(id)?.isEntry);

/**
 * Returns true for an external module. Rolldown lacks Rollup's `isExternal`, so there any id that
 * is neither an absolute path nor virtual counts as external.
 */
function isExternal(context: Rollup.PluginContext, id: string): boolean {
  const info = context.getModuleInfo(id) as { isExternal?: boolean } | null;
  return (
    info?.isExternal ?? !(path.isAbsolute(id) || id.startsWith('\0') || id.startsWith('virtual:'))
  );
}
