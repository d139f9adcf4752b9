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

/** WebKit restyles for a host, and for a change of its attributes, only where a plain rule asks. */
function hintsFor(hosts: Set<string>): string {
  return [...hosts].map((host) => `:host,${host},${host} *,:not(${host} *){}`).join('');
}

/** Conditions come along. Layers do not: naming one would change the page's layer order. */
function withConditions(rule: string, blocks: Piece[]): string {
  const conditions = blocks.filter(({ atRule }) => atRule !== '@layer');
  return conditions.reduceRight((inner, { text }) => `${text}${inner}}`, rule);
}

/** A sheet as a shadow root needs it. */
export function adaptToShadow(source: string): Rendered {
  const openBlocks: Piece[] = [];
  const hosts = new Set<string>();
  let css = '';
  /** Rules can be added here: after any `@import`, and even if the last block is never closed. */
  let lastRuleStart = 0;
  let hoisted = '';
  let hasImports = false;

  for (const piece of piecesOf(source)) {
    const { text, start, atRule } = piece;
    const opensBlock = text.endsWith('{');
    if (opensBlock && !openBlocks.length) lastRuleStart = css.length;
    css += opensBlock && !atRule ? mapToHost(text, hosts) : text;
    hasImports ||= atRule === '@import';
    if (opensBlock) openBlocks.push(piece);
    const closed = text.endsWith('}') ? openBlocks.pop() : undefined;
    if (closed?.atRule === '@font-face' || closed?.atRule === '@property') {
      hoisted += withConditions(source.slice(closed.start, start + text.length), openBlocks);
    }
  }
  css = css.slice(0, lastRuleStart) + hintsFor(hosts) + css.slice(lastRuleStart);
  return { css, hoisted, hasImports };
}
