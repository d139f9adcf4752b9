import type MagicString from 'magic-string';
import type { Rollup } from 'vite';

/** Returns edited code and its source map, as the result of a `transform` or `renderChunk` hook. */
export function withMap(edited: MagicString, hasMap = true): { code: string; map: string | null } {
  const map = hasMap ? edited.generateMap({ hires: 'boundary' }).toString() : null;
  return { code: edited.toString(), map };
}

/**
 * Returns generated code with an empty source map. Without one, Vite would append a map that
 * repeats the whole module.
 */
export const withoutMap = (code: string): Rollup.SourceDescription => ({
  code,
  map: { mappings: '' },
});
