import type MagicString from 'magic-string';

/** What a hook returns for edited code. */
export function withMap(edited: MagicString, hasMap = true): { code: string; map: string | null } {
  const map = hasMap ? edited.generateMap({ hires: 'boundary' }).toString() : null;
  return { code: edited.toString(), map };
}
