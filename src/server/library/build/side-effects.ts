import { isAbsolute } from 'node:path';
import { parse } from 'es-module-lexer';
import { pathInside } from '../../compile/support/paths.ts';
import { isFile } from '../../compile/resolve/workspace.ts';
import { isStylesheet } from '../stylesheet.ts';
import { isStyleImport, type ChunkGraph, type ChunkNode } from './chunk-graph.ts';

/** The scripts that a consumer's bundler must not skip. */
export function chunksWithSideEffects(graph: ChunkGraph, modules: Set<string>): string[] {
  return [...new Set([...chunksThatRun(graph, modules), ...chunksForStyles(graph)])];
}

/** Those that hold one of these modules, and those that import such a chunk, or it would go too. */
function chunksThatRun(graph: ChunkGraph, modules: Set<string>): Set<string> {
  const chunks = [...graph.values()].map(({ chunk }) => chunk);
  const holders = chunks.filter(({ moduleIds, facadeModuleId }) =>
    [...moduleIds, facadeModuleId ?? ''].some((id) => modules.has(id)),
  );
  const files = new Set(holders.map(({ fileName }) => fileName));
  // A Set's iterator also visits what is added on the way.
  for (const file of files) {
    for (const { fileName, imports } of chunks) if (imports.includes(file)) files.add(fileName);
  }
  return files;
}

/**
 * Those that export nothing, those imported for their styles alone, and barrels with styles of
 * their own, which a bundler would otherwise pass over on its way to a component.
 */
function chunksForStyles(graph: ChunkGraph): string[] {
  const exportsNothing = (file = ''): boolean => graph.get(file)?.chunk.exports.length === 0;
  const hasEffects = ({ chunk, imports }: ChunkNode): boolean =>
    chunk.moduleIds.some(isStylesheet) ||
    imports.some((found) => isStyleImport(found) || exportsNothing(found.file));
  const isBarrel = ({ chunk }: ChunkNode): boolean =>
    parse(chunk.code)[1].some(({ type }) => type !== 'direct');

  // A script that is no chunk is one that a plugin wrote, such as a carrier of sheets.
  const hasStyles = (file: string): boolean =>
    graph.has(file) ? hasEffects(graph.get(file)!) : /\.[cm]?js$/.test(file);

  const standalone = [...graph]
    .filter(([file, node]) =>
      exportsNothing(file) ? !isEmpty(node) : hasEffects(node) && isBarrel(node),
    )
    .map(([file]) => file);
  return [...standalone, ...[...graph.values()].flatMap(bareImports).filter(hasStyles)];
}

/** The files from which a chunk takes no name. */
function bareImports({ imports }: ChunkNode): string[] {
  const named = new Set(imports.filter(({ isBare }) => !isBare).map(({ file }) => file));
  return imports.flatMap(({ file }) => (file && !named.has(file) ? file : []));
}

/** What is left of a module that holds only types. */
const isEmpty = ({ chunk, imports }: ChunkNode): boolean =>
  imports.length === 0 &&
  Object.entries(chunk.modules).every(
    ([id, { renderedLength }]) => id === chunk.facadeModuleId && renderedLength === 0,
  );

/**
 * Whether a module is one of the library's own source files. Bundlers apply `sideEffects` to those
 * too, so the list that one build writes would make the next one drop `import './setup.js'`.
 */
export function isOwnSource(id: string, packageDir: string): boolean {
  const path = isAbsolute(id) ? pathInside(packageDir, id) : undefined;
  // An unused CSS Module is for the plugin that compiles it to keep or drop.
  return path !== undefined && !/node_modules\/|\.module\.\w+ss$/.test(path) && isFile(id);
}
