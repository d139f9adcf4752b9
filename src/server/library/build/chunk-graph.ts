import { posix } from 'node:path';
import { isRelative } from '../../compile/support/paths.ts';
import { findImports, type ChunkImport } from '../../emit/chunk-imports.ts';
import type { Program } from '../../emit/syntax.ts';
import { chunksOf, type Bundle, type Chunk, type PluginContext } from '../bundler.ts';
import { isStylesheet } from '../stylesheet.ts';

export interface ChunkNode {
  chunk: Chunk;
  /** The chunk's imports. `file` is set on those that lead to another file of the output. */
  imports: (ChunkImport & { file?: string })[];
}

/** An output's chunks by file name. */
export type ChunkGraph = Map<string, ChunkNode>;

/**
 * Finds each chunk's imports by parsing its final code, because bundlers do not list the imports
 * that plugins add to it.
 */
export function readChunkGraph(context: PluginContext, bundle: Bundle): ChunkGraph {
  const scripts = chunksOf(bundle).filter(({ fileName }) => /\.[cm]?js$/.test(fileName));
  return new Map(
    scripts.map((chunk) => {
      const program = context.parse(chunk.code) as Program;
      const imports = findImports(program).map((found) => {
        const file = posix.join(posix.dirname(chunk.fileName), found.specifier);
        return isRelative(found.specifier) && file in bundle ? { ...found, file } : found;
      });
      return [chunk.fileName, { chunk, imports }];
    }),
  );
}

/** True for a stylesheet import that can be removed: a bare `import`, `import()` or `require`. */
export const isStyleImport = ({ specifier, removal }: ChunkImport): boolean =>
  removal !== undefined && isStylesheet(specifier);
