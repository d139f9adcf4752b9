import { TOKENS } from './tokens.ts';

/** Matches the text before a URL: `url(`, `@import`, or the start of an `image-set()` option. */
const BEFORE_URL = /(url\(|@import|image-set\(|(\d(dpp)?x|type\(.*\)),)\s*$/i;
const LOOK_BACK = 40;
/** Matches the start of a relative URL, and captures its opening quote and leading slash. */
const RELATIVE_START = /^(["']?)(?![#"']|\/[/*]|[\w+.-]+:)(\/?)/;

/** Makes relative URLs absolute. Only a prefix is added, so their escapes stay as written. */
export function rebase(css: string, base: string): string {
  // Nothing is relative to about:blank, or to a data: or blob: URL.
  if (!/^\w+:\//.test(base)) return css;
  const addPrefix = (_start: string, quote: string, slash: string): string =>
    quote + new URL(slash || '.', base).href.replace(/['()]/g, '\\$&');

  return css.replace(TOKENS, (token, _quote, index: number) => {
    const isUrl = BEFORE_URL.test(css.slice(Math.max(0, index - LOOK_BACK), index));
    return isUrl ? token.replace(RELATIVE_START, addPrefix) : token;
  });
}
