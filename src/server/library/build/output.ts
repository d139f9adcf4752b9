import { resolve } from 'node:path';
import {
  chunksOf,
  formatOf,
  type Bundle,
  type Format,
  type OutputOptions,
  type PluginContext,
} from '../bundler.ts';
import { readChunkGraph } from './chunk-graph.ts';
import type { Entries } from './entries.ts';
import { emitNodeChunks } from './node-chunks.ts';
import { chunksWithSideEffects } from './side-effects.ts';

/** What `updatePackageJson` needs to know of one output. File names are relative to `dir`. */
export interface LibraryOutput {
  format: Format;
  dir: string;
  /** Each entry's file, by the entry's name. */
  entries: Map<string, string>;
  /** Maps each chunk that leads to CSS to its twin for Node. See `emitNodeChunks`. */
  twins: Map<string, string>;
  sideEffects: string[];
  /** The files of the output that its chunks import. */
  imported: Set<string>;
  /** All of the output's files. The list is empty until `writeBundle` fills it in. */
  files: string[];
}

/** Fills in the output options that Node needs, where the author has left them open. */
export function withNodeDefaults<T extends OutputOptions>(options: T, packageType: unknown): T {
  const format = formatOf(options);
  if (!format) return options;
  const matchesPackageType = (format === 'es') === (packageType === 'module');
  const extension = matchesPackageType ? 'js' : format === 'es' ? 'mjs' : 'cjs';
  return {
    ...options,
    entryFileNames: options.entryFileNames ?? `[name].${extension}`,
    chunkFileNames: options.chunkFileNames ?? `[name]-[hash].${extension}`,
    // Hoisting would make a barrel import what belongs to its components.
    hoistTransitiveImports: options.hoistTransitiveImports ?? false,
    // The declarations say `export default`, so cjs must set `exports.default` to match.
    exports: format === 'cjs' && (options.exports ?? 'auto') === 'auto' ? 'named' : options.exports,
  };
}

/**
 * Adds the twins for Node to an es or cjs output, and describes it. Other formats give undefined.
 */
export function completeOutput(
  context: PluginContext,
  options: OutputOptions,
  bundle: Bundle,
  { entries, cwd }: { entries: Entries; cwd: string },
  modulesWithEffects: Set<string>,
): LibraryOutput | undefined {
  const format = formatOf(options);
  if (!format) return undefined;
  const graph = readChunkGraph(context, bundle);
  const twins = emitNodeChunks(context, graph, bundle, options);
  return {
    format,
    dir: resolve(cwd, options.dir ?? 'dist'),
    entries: entryFiles(bundle, entries),
    twins,
    sideEffects: chunksWithSideEffects(graph, modulesWithEffects).flatMap((file) =>
      [file, twins.get(file) ?? []].flat(),
    ),
    imported: new Set(
      [...graph.values()].flatMap(({ imports }) => imports.flatMap(({ file }) => file ?? [])),
    ),
    files: [],
  };
}

/** Maps each entry's name to its chunk's file. A stylesheet entry with no chunk is left out. */
function entryFiles(bundle: Bundle, entries: Entries): Map<string, string> {
  const chunks = chunksOf(bundle).filter(({ isEntry }) => isEntry);
  const byName = new Map(chunks.map((chunk) => [chunk.name, chunk.fileName]));
  const bySource = new Map(
    chunks.map((chunk) => [resolve(chunk.facadeModuleId ?? ''), chunk.fileName]),
  );
  return new Map(
    Object.entries(entries).flatMap(([name, source]) => {
      const file = byName.get(name) ?? bySource.get(source);
      return file ? [[name, file]] : [];
    }),
  );
}
