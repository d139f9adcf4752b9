import type Remapping from '@jridgewell/remapping';
import type * as Tracing from '@jridgewell/trace-mapping';
import type { Place } from '../errors/style-error.ts';
import { lazy, once } from '../support/lazy.ts';

const remapping = lazy<typeof Remapping>('@jridgewell/remapping');
const tracing = lazy<typeof Tracing>('@jridgewell/trace-mapping');

/**
 * The source map of one compile step. `sources` are absolute paths, and the sheet's own file among
 * them stands for the step's input.
 */
export interface StepMap {
  sources: string[];
  mappings: string;
}

/** CSS with the map of each step so far. The maps are joined only on demand, which is rare. */
export interface MappedCss {
  css: string;
  /** The earliest step comes first. */
  maps: StepMap[];
}

export interface SourceMap {
  version: 3;
  file?: string;
  sources: string[];
  sourcesContent?: (string | null)[];
  names: string[];
  mappings: string;
}

const traces = new WeakMap<StepMap, Tracing.TraceMap>();

function traceOf(map: StepMap): Tracing.TraceMap {
  const { TraceMap } = tracing();
  let trace = traces.get(map);
  // Sources are named by index, because `TraceMap` would resolve the paths as URLs and alter them.
  const sources = map.sources.map((_, index) => String(index));
  if (!trace)
    traces.set(
      map,
      (trace = new TraceMap({ version: 3, names: [], sources, mappings: map.mappings })),
    );
  return trace;
}

/** Follows a place in the output of `maps` back to where it was written. */
export function traceBack(place: Place, maps: StepMap[], ownFile: string): Place {
  let current = place;
  for (const map of maps.toReversed()) {
    if (current.file !== ownFile || !current.line) break;
    const { originalPositionFor } = tracing();
    const needle = { line: current.line, column: (current.column ?? 1) - 1 };
    let found = originalPositionFor(traceOf(map), needle);
    if (found.source === null) found = originalPositionFor(traceOf(map), { ...needle, bias: -1 });
    if (found.source === null) return { file: ownFile };
    current = {
      file: map.sources[Number(found.source)]!,
      line: found.line,
      column: found.column + 1,
    };
  }
  return current;
}

/** Combines the maps of successive steps into one, from the last output to the original files. */
export function joinMaps(maps: StepMap[], ownFile: string): StepMap {
  const files = [...new Set([ownFile, ...maps.flatMap((map) => map.sources)])];
  const numbered = maps.toReversed().map(({ sources, mappings }) => ({
    version: 3 as const,
    names: [],
    sources: sources.map((file) => String(files.indexOf(file))),
    mappings,
  }));
  const joined = remapping()(
    numbered[0]!,
    (source, { depth }) => (source === '0' && numbered[depth]) || null,
  );
  return {
    sources: joined.sources.map((index) => files[Number(index)]!),
    mappings: joined.mappings as string,
  };
}

/** Maps each line to itself, or to the line `shift` above it. */
export function lineMap(text: string, file: string, shift = 0): StepMap {
  const lines = text.split('\n').length - shift;
  return { sources: [file], mappings: `${';'.repeat(shift)}AAAA${';AACA'.repeat(lines - 1)}` };
}

/** Returns a map that calls `make` when it is first read, since most maps never are. */
export function deferredMap(make: () => StepMap): StepMap {
  const map = once(make);
  return {
    get sources() {
      return map().sources;
    },
    get mappings() {
      return map().mappings;
    },
  };
}
