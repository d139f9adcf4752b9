import { isAbsolute } from 'node:path';
import { parse } from 'es-module-lexer';
import { pathInside } from '../../compile/support/paths.ts';
import { isFile } from '../../compile/resolve/workspace.ts';
import { isStylesheet } from '../stylesheet.ts';
import { isStyleImport, type ChunkGraph, type ChunkNode } from './chunk-graph.ts';

/**
 * Returns the scripts to list in `sideEffects`, so that a consumer's bundler does not skip them.
 * `modules` has the ids that `findModulesWithEffects` found.
 */
export function chunksWithSideEffects(graph: ChunkGraph, modules: Set<string>): string[] {
  return [...new Set([...chunksThatRun(graph, modules), ...chunksForStyles(graph)])];
}

/**
 * Returns the chunks that hold one of `modules`, and all that import such a chunk. A bundler that
 * skipped an importer would skip what it imports too.
 */
function chunksThatRun(graph: ChunkGraph, modules: Set<string>): Set<string> {
  const chunks = [...graph.values()].map(({ chunk }) => chunk);
  const holders = chunks.filter(({ moduleIds, facadeModuleId }) =>
    [...moduleIds, facadeModuleId ?? ''].some((id) => modules.has(id)),
  );
  const files = new Set(holders.map(({ fileName }) => fileName));
  // A Set's iterator also visits items added during the loop, so this reaches indirect importers.
  for (const file of files) {
    for (const { fileName, imports } of chunks) if (imports.includes(file)) files.add(fileName);
  }
  return files;
}

/**
 * Returns the scripts that must run for styles to apply: those that export nothing, those that are
 * imported only for their styles, and barrels with styles of their own. A bundler would otherwise
 * skip such a barrel, and import the component directly.
 */
function chunksForStyles(graph: ChunkGraph): string[] {
  const exportsNothing = (file = ''): boolean => graph.get(file)?.chunk.exports.length === 0;
  const bringsStyles = ({ chunk, imports }: ChunkNode): boolean =>
    chunk.moduleIds.some(isStylesheet) ||
    imports.some((found) => isStyleImport(found) || exportsNothing(found.file));
  const isBarrel = ({ chunk }: ChunkNode): boolean =>
    parse(chunk.code)[1].some(({ type }) => type !== 'direct');

  // A script that is not a chunk was emitted by a plugin, such as the `styles-[hash].js` in which
  // `JsDelivery` applies sheets ahead of an import.
  const hasStyles = (file: string): boolean =>
    graph.has(file) ? bringsStyles(graph.get(file)!) : /\.[cm]?js$/.test(file);

  const standalone = [...graph]
    .filter(([file, node]) =>
      exportsNothing(file) ? !isEmpty(node) : bringsStyles(node) && isBarrel(node),
    )
    .map(([file]) => file);
  return [...standalone, ...[...graph.values()].flatMap(bareImports).filter(hasStyles)];
}

/** Returns the files of the output that a chunk imports only as `import './file.js'`. */
function bareImports({ imports }: ChunkNode): string[] {
  const named = new Set(imports.filter(({ isBare }) => !isBare).map(({ file }) => file));
  return imports.flatMap(({ file }) => (file && !named.has(file) ? file : []));
}

/** True for a chunk with no code and no imports, such as that of a module with only types. */
const isEmpty = ({ chunk, imports }: ChunkNode): boolean =>
  imports.length === 0 &&
  Object.entries(chunk.modules).every(
    ([id, { renderedLength }]) => id === chunk.facadeModuleId && renderedLength === 0,
  );

/**
 * True if `id` is one of the library's own source files, which the plugin then marks as having side
 * effects. Bundlers apply package.json's `sideEffects` to those files too, so the list that one
 * build writes would make the next one drop `import './setup.js'`.
 */
export function isOwnSource(id: string, packageDir: string): boolean {
  const path = isAbsolute(id) ? pathInside(packageDir, id) : undefined;
  // CSS Modules are left out: the plugin that compiles one decides whether it stays when unused.
  return path !== undefined && !/node_modules\/|\.module\.\w+ss$/.test(path) && isFile(id);
}
