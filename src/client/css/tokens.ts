/**
 * Matches at-keywords, `{`, `}` and `;`. It also matches comments, escapes, strings and bare URLs
 * as whole tokens, so that punctuation inside them is skipped.
 */
export const TOKENS =
  /\/\*[^]*?\*\/|\\.|(["'])(?:\\[^]|[^\\\n])*?\1|(?<=url\(\s*)(?:\\.|[^\s"')])+|@[\w-]+|[{};]/gi;

/** The text up to and including a `{`, a `}` or a `;`. */
export interface Piece {
  text: string;
  start: number;
  /** Such as `@media`, in lower case; empty where the piece is no at-rule. */
  atRule: string;
}

/** Cuts CSS into selectors, at-rules and declarations. Joining their texts gives the CSS back. */
export function* piecesOf(css: string): Generator<Piece> {
  let start = 0;
  let atRule = '';
  for (const { 0: token, index } of css.matchAll(TOKENS)) {
    if (token.startsWith('@')) atRule ||= token.toLowerCase();
    if (!'{};'.includes(token)) continue;
    yield { text: css.slice(start, index + 1), start, atRule };
    start = index + 1;
    atRule = '';
  }
  yield { text: css.slice(start), start, atRule };
}
