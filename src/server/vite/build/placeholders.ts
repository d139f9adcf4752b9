// In a link build, Vite gets a placeholder rule for each sheet, since its minifier refuses or
// changes CSS that ours keeps. Vite splits, names and lists the files as for any CSS, and the real
// sheets are put in afterwards.

export const KEY_LENGTH = 16;

/** Returns a rule that no minifier drops, or merges with another. */
export const placeholder = (key: string): string => `#styleroots-${key}{--styleroots-${key}:0}`;

export const PLACEHOLDER = new RegExp(
  String.raw`#styleroots-([\da-f]{${KEY_LENGTH}})[^{}]*\{[^{}]*\}`,
  'g',
);

/** Returns the keys of the placeholders in `css`, and the text before, between and after them. */
export function splitAtPlaceholders(css: string): { keys: string[]; gaps: string[] } {
  const parts = css.split(PLACEHOLDER);
  const keys = parts.filter((_, index) => index % 2 === 1);
  const gaps = parts
    .filter((_, index) => index % 2 === 0)
    // Cut each gap after its last rule. The rest is the start of a placeholder's selector, or a
    // marker of Vite's.
    .map((gap) => gap.slice(0, Math.max(gap.lastIndexOf('}'), gap.lastIndexOf(';')) + 1).trim());
  return { keys, gaps };
}
