import type { Rendered } from '../source.ts';
import { mapToHost } from './host-selectors.ts';
import { TOKENS } from './tokens.ts';

/** The text up to and including a `{`, a `}` or a `;`. */
interface Piece {
  text: string;
  start: number;
  /** Such as `@media`, in lower case; empty where the piece is no at-rule. */
  atRule: string;
}

function* piecesOf(css: string): Generator<Piece> {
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

function adaptSelectors(selectors: string): string {
  const mapped = mapToHost(selectors);
  // WebKit restyles a host only for an adopted sheet that has a plain :host rule.
  return mapped === selectors ? selectors : `:host{}${mapped}`;
}

/** Conditions come along. Layers do not: naming one would change the page's layer order. */
function withConditions(rule: string, blocks: Piece[]): string {
  const conditions = blocks.filter(({ atRule }) => atRule !== '@layer');
  return conditions.reduceRight((inner, { text }) => `${text}${inner}}`, rule);
}

/** A sheet as a shadow root needs it. */
export function adaptToShadow(source: string): Rendered {
  const openBlocks: Piece[] = [];
  let css = '';
  let hoisted = '';
  let hasImports = false;

  for (const piece of piecesOf(source)) {
    const { text, start, atRule } = piece;
    const opensBlock = text.endsWith('{');
    css += opensBlock && !atRule ? adaptSelectors(text) : text;
    hasImports ||= atRule === '@import';
    if (opensBlock) openBlocks.push(piece);
    const closed = text.endsWith('}') ? openBlocks.pop() : undefined;
    if (closed?.atRule === '@font-face' || closed?.atRule === '@property') {
      hoisted += withConditions(source.slice(closed.start, start + text.length), openBlocks);
    }
  }
  return { css, hoisted, hasImports };
}
