/** Escapes `</style` in CSS, so that the text cannot end a `<style>` element in HTML. */
export const escapeStyleText = (css: string): string => css.replace(/<\/(?=style)/gi, '<\\/');

/** Replaces the CSS escapes in an identifier with the characters that they stand for. */
export function unescapeName(name: string): string {
  return name.replace(
    /\\(?:([\da-f]{1,6})\s?|([^]))/gi,
    (_escape, hex: string, literal?: string) =>
      literal ?? String.fromCodePoint(Math.min(parseInt(hex, 16), 0x10ffff)),
  );
}
