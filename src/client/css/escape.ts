/** The same CSS, written so that it cannot end a `<style>` in HTML. */
export const escapeStyleText = (css: string): string => css.replace(/<\/(?=style)/gi, '<\\/');
