import { encode, type SourceMapSegment } from '@jridgewell/sourcemap-codec';
import { deferredMap, type MappedCss, type StepMap, traceBack } from '../css/mapped-css.ts';
import type { Line } from './printer.ts';

/** One theme's finished CSS, with the maps of all the steps that made it from `source`. */
export type ThemeCss = MappedCss & { source: { file: string } };

/**
 * Returns a source map from the merged lines straight to the source files. It cannot be one more
 * step in a chain, since each theme has a chain of its own.
 */
export function mapOf(lines: Line[], sheets: ThemeCss[]): StepMap {
  return deferredMap(() => {
    const sources: string[] = [];
    const segmentsOf = ({ text, origin }: Line): SourceMapSegment[] => {
      if (!origin) return [];
      const { maps, source } = sheets[origin.theme]!;
      const { file, line, column = 1 } = traceBack({ ...origin, ...source }, maps, source.file);
      if (!line) return [];
      if (!sources.includes(file)) sources.push(file);
      return [[text.search(/\S/), sources.indexOf(file), line - 1, column - 1]];
    };
    const mappings = lines.flatMap((line) =>
      line.text.split('\n').map((_, index) => (index === 0 ? segmentsOf(line) : [])),
    );
    return { sources, mappings: encode(mappings) };
  });
}
