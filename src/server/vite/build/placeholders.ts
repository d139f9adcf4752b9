// Vite gets a placeholder for each sheet, since its minifier refuses or changes CSS that ours keeps.
// It splits, names and lists the files as for any CSS, and the sheets are put in afterwards.

export const KEY_LENGTH = 16;

/** A rule that no minifier drops, or merges with another. */
export const placeholder = (key: string): string => `#styleroots-${key}{--styleroots-${key}:0}`;

export const PLACEHOLDER = new RegExp(
  String.raw`#styleroots-([\da-f]{${KEY_LENGTH}})[^{}]*\{[^{}]*\}`,
  'g',
);

/** The keys in a text, and what stands before, between and after their placeholders. */
export function splitAtPlaceholders(css: string): { keys: string[]; gaps: string[] } {
  const parts = css.split(PLACEHOLDER);
  const keys = parts.filter((_, index) => index % 2 === 1);
  const gaps = parts
    .filter((_, index) => index % 2 === 0)
    // What follows the last rule is the start of a placeholder's selector, or a marker of Vite's.
    .map((gap) => gap.slice(0, Math.max(gap.lastIndexOf('}'), gap.lastIndexOf(';')) + 1).trim());
  return { keys, gaps };
}
