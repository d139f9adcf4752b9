/** The same CSS, written so that it cannot end a `<style>` in HTML. */
export const escapeStyleText = (css: string): string => css.replace(/<\/(?=style)/gi, '<\\/');

/** A name with its escapes resolved. */
export function unescapeName(name: string): string {
  return name.replace(
    /\\(?:([\da-f]{1,6})\s?|([^]))/gi,
    (_escape, hex: string, literal?: string) =>
      literal ?? String.fromCodePoint(Math.min(parseInt(hex, 16), 0x10ffff)),
  );
}
