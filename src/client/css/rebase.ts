import { BARE_URL, COMMENT, STRING } from './tokens.ts';

// A string is a URL after `url(`, `@import` or `image-set(`, and before a resolution or a type.
const URLS = new RegExp(
  `${COMMENT}|\\\\.|((?:url\\(|@import|image-set\\()\\s*(?:${STRING})|${BARE_URL}|(?:${STRING})(?=\\s*(?:[\\d.]+(?:dpp)?x|type\\()))|${STRING}`,
  'gi',
);
const RELATIVE_URL_START = /^([^"'(]*\(?\s*["']?)([^]*)/;

/** Makes relative URLs absolute, so that the CSS means the same wherever it is put. */
export function rebase(css: string, base: string): string {
  return css.replace(URLS, (token, reference?: string) => {
    if (!reference) return token;
    const [, opening, url] = RELATIVE_URL_START.exec(reference)!;
    if (/^([#"']|\/\/|[\w+.-]+:)/.test(url!) || !base.startsWith('http')) return token;
    // Only a prefix is added, so that escapes in the URL stay as they were written.
    const folder = new URL(url![0] === '/' ? '/' : '.', base).href.replace(/['()]/g, '\\$&');
    return opening + folder + url!.replace(/^\//, '');
  });
}
