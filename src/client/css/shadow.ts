import type { Rendered } from '../source.ts';
import { mapToHost } from './host-selectors.ts';
import { piecesOf, type Piece } from './tokens.ts';

const HOST_RULE = /(^|\/)(\s*):host\s*\{$/;
const RESET = /^\s*all\s*:/;

/** WebKit restyles for a host, and for a change of its attributes, only where a plain rule asks. */
function hintsFor(hosts: Set<string>): string {
  return [...hosts].map((host) => `:host,${host},${host} *,:not(${host} *){}`).join('');
}

/** Conditions come along. Layers do not: naming one would change the page's layer order. */
function withConditions(rule: string, blocks: Piece[]): string {
  const conditions = blocks.filter(({ atRule }) => atRule !== '@layer');
  return conditions.reduceRight((inner, { text }) => `${text}${inner}}`, rule);
}

/** Rewrites a sheet for a shadow root, whose host stands in for the page's `<html>` and `<body>`. */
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
    const block = openBlocks.at(-1);
    if (RESET.test(text) && block && HOST_RULE.test(block.text) && css.endsWith(block.text)) {
      // `:host { all: initial }` would outrank the `html` and `body` rules that it makes room for.
      const reset = block.text.replace(HOST_RULE, '$1$2:where(:host){') + text;
      css = css.slice(0, -block.text.length) + reset + (text.endsWith(';') ? '}:host{' : '');
    } else {
      css += opensBlock && !atRule ? mapToHost(text, hosts) : text;
    }
    hasImports ||= atRule === '@import';
    if (opensBlock) openBlocks.push(piece);
    const closed = text.endsWith('}') ? openBlocks.pop() : undefined;
    if (closed?.atRule === '@font-face' || closed?.atRule === '@property') {
      hoisted += withConditions(source.slice(closed.start, start + text.length), openBlocks);
    }
  }
  css = css.slice(0, lastRuleStart) + hintsFor(hosts) + css.slice(lastRuleStart);
  return { css, source, hoisted, hasImports };
}
