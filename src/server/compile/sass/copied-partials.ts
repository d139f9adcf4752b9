import { decode } from '@jridgewell/sourcemap-codec';
import type { StepMap } from '../css/mapped-css.ts';
import type { SassModule } from './graph.ts';

/** The partials whose own rules are in a sheet's CSS. */
export function copiedPartials(entry: SassModule, { sources, mappings }: StepMap): string[] {
  const suspects = [...entry.upstream, entry]
    .flatMap((module) => [...module.outlines])
    .filter(([file, { mayEmitCss }]) => mayEmitCss && file !== entry.file && sources.includes(file))
    .map(([file]) => file);
  if (suspects.length === 0) return suspects;
  // A value maps to the variable that holds it, so only what starts a line tells who wrote it.
  const writers = new Set(decode(mappings).map(([first]) => sources[first?.[1] ?? -1]));
  return suspects.filter((file) => writers.has(file));
}
