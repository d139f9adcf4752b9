import { decode, encode, type SourceMapSegment } from '@jridgewell/sourcemap-codec';
import postcss from 'postcss';
import { type MappedCss, joinMaps, lineMap, type StepMap } from '../css/mapped-css.ts';

export interface Part extends MappedCss {
  source: { file: string };
}

/** The CSS of several sheets as one file, which applies as they would side by side. */
export function joinCss(parts: Pick<Part, 'css'>[]): string {
  if (parts.length === 1) return parts[0]!.css;
  const { preamble, bodies } = hoistImports(parts.map((part) => part.css));
  return [...preamble, ...bodies].join('\n');
}

/** The map that goes with `joinCss`. */
export function joinedMap(parts: Part[]): StepMap {
  const sources: string[] = [];
  const hoisted = parts.length > 1 ? hoistImports(parts.map((part) => part.css)).preamble : [];
  const lines: SourceMapSegment[][] = hoisted.flatMap((rule) => rule.split('\n').map(() => []));
  for (const { css, maps, source } of parts) {
    const map = maps.length > 0 ? joinMaps(maps, source.file) : lineMap(css, source.file);
    const decoded = decode(map.mappings);
    const indexes = map.sources.map((file) =>
      sources.includes(file) ? sources.indexOf(file) : sources.push(file) - 1,
    );
    const lineCount = css.split('\n').length;
    for (let line = 0; line < lineCount; line++) {
      const mapped = (decoded[line] ?? []).filter((segment) => segment.length >= 4);
      lines.push(
        mapped.map(([column, index, row, from]) => [column, indexes[index!]!, row!, from!]),
      );
    }
  }
  return { sources, mappings: encode(lines) };
}

/** A remote `@import` counts only at the top of a file. The `@layer` lists before it go along. */
function hoistImports(texts: string[]): { preamble: string[]; bodies: string[] } {
  const preamble: string[] = [];
  const bodies = texts.map((css) => {
    if (!/@import/i.test(css)) return css;
    let end = 0;
    for (const node of postcss.parse(css, { map: false }).nodes) {
      const name = node.type === 'atrule' && !node.nodes ? node.name.toLowerCase() : node.type;
      if (name === 'import') end = node.source!.end!.offset;
      else if (name !== 'layer' && name !== 'comment') break;
    }
    if (end > 0) preamble.push(css.slice(0, end).replace(/;?$/, ';'));
    return css.slice(0, end).replace(/[^\n]/g, '') + css.slice(end);
  });
  return { preamble, bodies };
}
