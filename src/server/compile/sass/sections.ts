import { decode, encode, type SourceMapSegment } from '@jridgewell/sourcemap-codec';
import type * as Sass from 'sass-embedded';
import type { StyleWarning } from '../errors/style-error.ts';
import { type SassOutput, tidyWarnings } from './job.ts';

/** Stands between the modules of a batch, in its source and so in its output. */
export const MARKER = '/*styleroots:next-module*/';

/** What one module added to the batch's output. */
export interface Section {
  lines: string[];
  mappings: SourceMapSegment[][];
  warnings: StyleWarning[];
  /** Files that it raised a deprecation in. Sass reports each such place only once in a run. */
  deprecatedIn: Set<string>;
}

/** False if the markers are not where they were put. */
export function cutIntoSections(result: Sass.CompileResult, sections: Section[]): boolean {
  const mappings = decode(result.sourceMap!.mappings);
  let index = -1;
  for (const [number, line] of result.css.split('\n').entries()) {
    if (line === MARKER) {
      index++;
      continue;
    }
    const section = sections[index];
    if (!section || line.includes(MARKER)) return false;
    section.lines.push(line);
    section.mappings.push(mappings[number] ?? []);
  }
  return index === sections.length;
}

export function joinSections(sections: Section[], batchSources: string[]): SassOutput {
  const lines = sections.flatMap((section) => section.lines);
  while (lines.at(-1) === '') lines.pop();
  const sources: string[] = [];
  const renumber = ([column, source, line, sourceColumn]: SourceMapSegment): SourceMapSegment => {
    const file = batchSources[source!]!;
    if (!sources.includes(file)) sources.push(file);
    return [column, sources.indexOf(file), line!, sourceColumn!];
  };
  const mappings = sections
    .flatMap((section) => section.mappings)
    .map((line) => line.map(renumber));
  while (mappings.at(-1)?.length === 0) mappings.pop();
  return {
    css: lines.join('\n'),
    map: { sources, mappings: encode(mappings) },
    warnings: tidyWarnings(sections.flatMap((section) => section.warnings)),
  };
}
