import { decode, encode, type SourceMapSegment } from '@jridgewell/sourcemap-codec';
import { type MappedCss, joinMaps, lineMap, type StepMap } from '../css/mapped-css.ts';
import { Namespaces } from './namespaces.ts';
import { type Outline, outlineOf, type Statement } from './outline.ts';

/**
 * Matches `@import` and `@namespace`, which must be at the top of a file. It also matches any
 * at-rule name with a backslash, which may be an escaped spelling of either.
 */
const MAY_NEED_TOP = /@(?:import|namespace|[\w-]*\\)/i;

export interface Part extends MappedCss {
  source: { file: string };
}

/**
 * Splits sheets, in order, into runs that `joinCss` can join with no change of meaning. A run ends
 * only before an `@import` that would come too late in it, and around a sheet with `@namespace`.
 */
export function joinableRuns<T extends { css: string }>(sheets: T[]): T[][] {
  if (sheets.length > 0 && !sheets.some(({ css }) => MAY_NEED_TOP.test(css))) return [sheets];
  const starts = runStarts(sheets.map(({ css }) => outlineOf(css)));
  return starts.map((start, index) => sheets.slice(start, starts[index + 1]));
}

/**
 * Joins the CSS of several sheets into one file. If they are not one of the `joinableRuns`, no rule
 * is lost and layers keep their order, but remote `@import`s move before all other rules.
 */
export function joinCss(parts: Pick<Part, 'css'>[]): string {
  const { preamble, bodies } = arrange(parts);
  return [...preamble, ...bodies].join('\n');
}

/** Returns the source map for the output of `joinCss`. */
export function joinedMap(parts: Part[]): StepMap {
  const sources: string[] = [];
  const { preamble, bodies } = arrange(parts);
  const lines: SourceMapSegment[][] = preamble.flatMap((rule) => rule.split('\n').map(() => []));
  for (const [position, { css, maps, source }] of parts.entries()) {
    const map = maps.length > 0 ? joinMaps(maps, source.file) : lineMap(css, source.file);
    const decoded = decode(map.mappings);
    const indexes = map.sources.map((file) =>
      sources.includes(file) ? sources.indexOf(file) : sources.push(file) - 1,
    );
    const lineCount = bodies[position]!.split('\n').length;
    for (let line = 0; line < lineCount; line++) {
      const mapped = (decoded[line] ?? []).filter((segment) => segment.length >= 4);
      lines.push(
        mapped.map(([column, index, row, from]) => [column, indexes[index!]!, row!, from!]),
      );
    }
  }
  return { sources, mappings: encode(lines) };
}

/**
 * Returns a letter for each top-level rule, so that a pattern can check their order: `l` for a
 * `@layer` statement, `i` for `@import`, `n` for `@namespace`, and `x` for any other rule.
 */
function shapeOf({ statements }: Outline): string {
  const letterOf = ({ name, hasBlock }: Statement): string =>
    !hasBlock && ['layer', 'import', 'namespace'].includes(name) ? name[0]! : 'x';
  return statements.map(letterOf).join('');
}

function runStarts(outlines: Outline[]): number[] {
  const starts = outlines.length > 0 ? [0] : [];
  let run = '';
  for (const [index, shape] of outlines.map(shapeOf).entries()) {
    const throughImports = shape.slice(0, shape.lastIndexOf('i') + 1);
    const fits =
      !(run + shape).includes('n') && (!throughImports || /^l*i*$/.test(run + throughImports));
    if (fits || !run || !shape) run += shape;
    else {
      starts.push(index);
      run = shape;
    }
  }
  return starts;
}

/**
 * Moves `@import` and `@namespace` rules into a preamble, if joining needs that. Each body keeps
 * its sheet's line count, so that source maps stay right.
 */
function arrange(parts: Pick<Part, 'css'>[]): { preamble: string[]; bodies: string[] } {
  if (parts.length === 1) return { preamble: [], bodies: [parts[0]!.css] };
  const outlines = parts.map(({ css }) => outlineOf(css));
  if (runStarts(outlines).length < 2)
    return { preamble: [], bodies: outlines.map(({ css }) => css) };

  const imports: string[] = [];
  const namespaces = new Namespaces();
  const bodies = outlines.map((outline) => {
    const { css, statements } = outline;
    const [head, layers = ''] = /^(l*)i*n*/.exec(shapeOf(outline))!;
    const moved = statements.slice(layers.length, head.length);
    if (moved.length === 0) return css;
    const named = (name: string): Statement[] => moved.filter((each) => each.name === name);
    imports.push(...named('import').map(({ start, end }) => css.slice(start, end)));
    const [start, end] = [moved[0]!.start, moved.at(-1)!.end];
    return namespaces.adopt(
      css.slice(0, start) + css.slice(start, end).replace(/[^\n]/g, '') + css.slice(end),
      named('namespace').map(({ params }) => params),
    );
  });
  // Layer order is declared first: layers rank by first mention, which a moved import would change.
  const layers = new Set(outlines.flatMap(({ statements }) => statements.flatMap(layersNamedBy)));
  const order = imports.length > 0 && layers.size > 0 ? [`@layer ${[...layers].join(',')};`] : [];
  return { preamble: [...order, ...imports, ...namespaces.rules()], bodies };
}

function layersNamedBy({ name, params }: Statement): string[] {
  const list =
    name === 'import' ? /[\s"')]layer\(([^)]*)\)/i.exec(params)?.[1] : name === 'layer' && params;
  return list ? list.split(',').map((each) => each.trim()) : [];
}
