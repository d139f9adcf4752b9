import { TOKENS } from './tokens.ts';

const BEFORE_URL = /(url\(|@import|image-set\(|(\d(dpp)?x|type\(.*\)),)\s*$/i;

/** Makes relative URLs absolute. Only a prefix is added, so their escapes stay as written. */
export const rebase = (css: string, base: string): string =>
  css.replace(TOKENS, (token, _quote, index: number) =>
    BEFORE_URL.test(css.slice(0, index).slice(-40))
      ? token.replace(
          // The start of a relative URL.
          /^(["']?)(?![#"']|\/[/*]|[\w+.-]+:)(\/?)/,
          (_start, quote: string, slash: string) =>
            quote + new URL(slash || '.', base).href.replace(/['()]/g, '\\$&'),
        )
      : token,
  );
