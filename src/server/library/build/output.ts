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

/** What package.json has to know of one output. File names are relative to `dir`. */
export interface LibraryOutput {
  format: Format;
  dir: string;
  /** Each entry's file, by the entry's name. */
  entries: Map<string, string>;
  /** For a chunk that leads to CSS, its twin that does not. */
  twins: Map<string, string>;
  sideEffects: string[];
  /** The files of the output that its chunks import. */
  imported: Set<string>;
  /** Every file; complete once the output is written. */
  files: string[];
}

/** Fills in the output options that Node needs, where the author has left them open. */
export function withNodeDefaults<T extends OutputOptions>(options: T, packageType: unknown): T {
  const format = formatOf(options);
  if (!format) return options;
  const isNative = (format === 'es') === (packageType === 'module');
  const extension = isNative ? 'js' : format === 'es' ? 'mjs' : 'cjs';
  return {
    ...options,
    entryFileNames: options.entryFileNames ?? `[name].${extension}`,
    chunkFileNames: options.chunkFileNames ?? `[name]-[hash].${extension}`,
    // Hoisting would make a barrel import what belongs to its components.
    hoistTransitiveImports: options.hoistTransitiveImports ?? false,
    // Declarations say `export default`, which `module.exports = …` would belie.
    exports: format === 'cjs' && (options.exports ?? 'auto') === 'auto' ? 'named' : options.exports,
  };
}

/** Adds the chunks for Node to an es or cjs output, and describes it. */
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

/** An entry that is a stylesheet may have no chunk. */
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
