import MagicString from 'magic-string';
import { deferredMap } from '../../compile/css/mapped-css.ts';
import type { Part } from '../../compile/link/join.ts';
import { outlineOf } from '../../compile/link/outline.ts';

/**
 * Lists the at-rules of which a later copy overrides an earlier one. `''` stands for style rules.
 */
const OVERRIDDEN_BY_A_COPY = ['', 'media', 'supports', 'container'];
/**
 * Matches a rule that may name a layer, even through an escape. It must stay, since a layer's first
 * mention sets its priority.
 */
const MAY_HAVE_LAYER = /@(?:layer|[\w-]*\\)/i;

/**
 * Drops each rule that a later one repeats, as Vite's minifier does with a whole file. Sheets have
 * such rules in common where each loads a partial that emits CSS.
 */
export function withoutRepeats(parts: Part[]): Part[] {
  // Keep everything under `@namespace`, where equal selectors may match different elements.
  if (parts.length < 2 || parts.some(({ css }) => /@namespace/i.test(css))) return parts;
  const later = new Set<string>();
  const trim = (part: Part): Part => {
    const { css, statements } = outlineOf(part.css);
    const edited = new MagicString(css);
    for (const { name, start, end } of statements.toReversed()) {
      // Keep the rules before an `@import`. A browser ignores the import because of them, and would
      // obey it if they were removed.
      if (name === 'import') break;
      const text = css.slice(start, end);
      if (!OVERRIDDEN_BY_A_COPY.includes(name) || MAY_HAVE_LAYER.test(text)) continue;
      if (later.has(text)) edited.remove(start, end);
      else later.add(text);
    }
    if (!edited.hasChanged()) return part;
    const map = deferredMap(() => ({
      sources: [part.source.file],
      mappings: edited.generateMap({ hires: 'boundary' }).mappings,
    }));
    return { ...part, css: edited.toString(), maps: [...part.maps, map] };
  };
  return parts.toReversed().map(trim).reverse();
}
