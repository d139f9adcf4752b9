import type MagicString from 'magic-string';
import type { Rollup } from 'vite';

/** What a hook returns for edited code. */
export function withMap(edited: MagicString, hasMap = true): { code: string; map: string | null } {
  const map = hasMap ? edited.generateMap({ hires: 'boundary' }).toString() : null;
  return { code: edited.toString(), map };
}

/** Vite would otherwise append a source map that repeats the whole module. */
export const withoutMap = (code: string): Rollup.SourceDescription => ({
  code,
  map: { mappings: '' },
});
