import { mapToHost } from './host-selectors.ts';
import { BARE_URL, COMMENT, STRING } from './tokens.ts';

/** A sheet as a shadow root needs it. */
export interface ShadowCss {
  css: string;
  /** The rules that work only in a document: `@font-face` and `@property`. */
  hoisted: string;
  /** A constructed sheet would ignore these. */
  hasImports: boolean;
}

const STRUCTURE = new RegExp(`${COMMENT}|${STRING}|${BARE_URL}|\\\\.|@[\\w-]+|[{};]`, 'gi');

export function adaptToShadow(source: string): ShadowCss {
  const result = { css: '', hoisted: '', hasImports: false };
  const openBlocks: { atRule: string; prelude: string; bodyStart: number }[] = [];
  let start = 0;
  let atRule = '';

  for (const { 0: token, index } of source.matchAll(STRUCTURE)) {
    if (token[0] === '@') atRule ||= token.toLowerCase();
    result.hasImports ||= atRule === '@import';
    if (!'{};'.includes(token)) continue;

    const text = source.slice(start, index);
    result.css += (token === '{' && !atRule ? mapToHost(text) : text) + token;
    start = index + 1;
    if (token === '{') openBlocks.push({ atRule, prelude: text, bodyStart: index });
    const closed = token === '}' && openBlocks.pop();
    if (closed && /^@(font-face|property)$/.test(closed.atRule)) {
      // Conditions come along. Layers do not: naming one would change the page's layer order.
      result.hoisted += openBlocks.reduceRight(
        (rule, block) => (block.atRule === '@layer' ? rule : `${block.prelude}{${rule}}`),
        closed.prelude + source.slice(closed.bodyStart, start),
      );
    }
    atRule = '';
  }
  result.css += source.slice(start);
  return result;
}
