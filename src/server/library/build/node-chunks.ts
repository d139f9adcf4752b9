import { posix } from 'node:path';
import remapping, { type SourceMapInput } from '@jridgewell/remapping';
import MagicString from 'magic-string';
import { specifierBetween } from '../../emit/specifier.ts';
import type { Bundle, OutputOptions, PluginContext } from '../bundler.ts';
import { isStyleImport, type ChunkGraph, type ChunkNode } from './chunk-graph.ts';

const MAP_COMMENT = /(?<=\n)\/\/# sourceMappingURL=[^\n]*\s*$/;

/**
 * Node cannot import CSS, so this emits a twin for each chunk that imports some, directly or
 * through other chunks: a copy without those imports, such as `button.node.js`. A twin lies beside
 * its chunk, so relative asset URLs still work. Returns each twin's name by its chunk's.
 */
export function emitNodeChunks(
  context: PluginContext,
  graph: ChunkGraph,
  bundle: Bundle,
  { sourcemap }: OutputOptions,
): Map<string, string> {
  const styled = chunksLeadingToCss(graph);
  const twins = new Map(
    styled.map(({ chunk }) => [chunk.fileName, twinName(chunk.fileName, bundle)]),
  );
  const emit = (fileName: string, source: string): string =>
    context.emitFile({ type: 'asset', fileName, source });

  for (const node of styled) {
    const fileName = twins.get(node.chunk.fileName)!;
    const code = withoutCss(node, twins);
    let comment = '';
    if (sourcemap && node.chunk.map) {
      const map = mapOf(code, node, fileName);
      const url =
        sourcemap === 'inline'
          ? `data:application/json;charset=utf-8;base64,${Buffer.from(map).toString('base64')}`
          : `${encodeURIComponent(posix.basename(fileName))}.map`;
      if (sourcemap !== 'inline') emit(`${fileName}.map`, map);
      if (sourcemap !== 'hidden') comment = `\n//# sourceMappingURL=${url}\n`;
    }
    emit(fileName, code.toString().trimEnd() + (comment || '\n'));
  }
  return twins;
}

function chunksLeadingToCss(graph: ChunkGraph): ChunkNode[] {
  const importers = new Map<string | undefined, ChunkNode[]>();
  for (const node of graph.values()) {
    for (const { file } of node.imports) {
      if (!importers.get(file)?.push(node)) importers.set(file, [node]);
    }
  }
  const styled = new Set([...graph.values()].filter(({ imports }) => imports.some(isStyleImport)));
  // A Set's iterator also visits items added during the loop, so this reaches indirect importers.
  for (const { chunk } of styled)
    importers.get(chunk.fileName)?.forEach((node) => styled.add(node));
  return [...styled];
}

function twinName(fileName: string, bundle: Bundle): string {
  for (let count = 1; ; count++) {
    const name = fileName.replace(/\.\w+$/, `.node${count > 1 ? count : ''}$&`);
    if (!(name in bundle)) return name;
  }
}

/**
 * Returns a twin's code: the chunk's, without CSS imports, and importing twins where they exist.
 */
function withoutCss({ chunk, imports }: ChunkNode, twins: Map<string, string>): MagicString {
  const code = new MagicString(chunk.code);
  for (const found of imports) {
    const { literal, removal, file = '' } = found;
    const twin = twins.get(file);
    if (removal && isStyleImport(found)) {
      code.update(removal.start, removal.end, removal.text);
    } else if (twin) {
      code.update(
        literal.start,
        literal.end,
        JSON.stringify(specifierBetween(chunk.fileName, twin)),
      );
    }
  }
  const comment = MAP_COMMENT.exec(chunk.code);
  return comment ? code.remove(comment.index, chunk.code.length) : code;
}

function mapOf(code: MagicString, { chunk }: ChunkNode, fileName: string): string {
  const edits = code.generateDecodedMap({ hires: true, file: posix.basename(fileName) });
  const { mappings, names, sources, sourcesContent } = chunk.map!;
  const original = { version: 3, mappings, names, sources, sourcesContent };
  return remapping([edits, original] as SourceMapInput[], () => null).toString();
}
