// Adapts a stylesheet that was written for a document to a shadow root. `adaptToShadow` takes CSS
// text, and returns it with the selectors for `html`, `body` and `:root` also matching the host. It
// also returns a copy of the `@font-face` and `@property` rules, which work only in a document.
import type { Rendered } from '../source.ts';
import { mapToHost } from './host-selectors.ts';
import { piecesOf, type Piece } from './tokens.ts';

const HOST_RULE = /(^|\/)(\s*):host\s*\{$/;
const RESET = /^\s*all\s*:/;

/**
 * Returns empty rules that name each host selector outside `:is()`. WebKit restyles a shadow tree
 * for its host, and for changes of the host's attributes, only if such a plain rule exists.
 */
function webkitRestyleRules(hosts: Set<string>): string {
  return [...hosts].map((host) => `:host,${host},${host} *,:not(${host} *){}`).join('');
}

/**
 * Wraps a rule in the `@media` and other blocks that it was nested in. `@layer` is left out,
 * because naming a layer in the document would change the page's layer order.
 */
function withConditions(rule: string, blocks: Piece[]): string {
  const conditions = blocks.filter(({ atRule }) => atRule !== '@layer');
  return conditions.reduceRight((inner, { text }) => `${text}${inner}}`, rule);
}

/** Rewrites a sheet for a shadow root, whose host stands in for the page's `<html>` and `<body>`. */
export function adaptToShadow(source: string): Rendered {
  const openBlocks: Piece[] = [];
  const hosts = new Set<string>();
  let css = '';
  /**
   * Where the last top-level rule starts. A rule inserted here follows every `@import`, and is safe
   * even if the last block is never closed.
   */
  let lastRuleStart = 0;
  let hoisted = '';
  let hasImports = false;

  for (const piece of piecesOf(source)) {
    const { text, start, atRule } = piece;
    const opensBlock = text.endsWith('{');
    if (opensBlock && !openBlocks.length) lastRuleStart = css.length;
    const block = openBlocks.at(-1);
    if (RESET.test(text) && block && HOST_RULE.test(block.text) && css.endsWith(block.text)) {
      // Moves `all: …` from `:host` to `:where(:host)`. With the specificity of `:host`, the reset
      // would override the `html` and `body` rules that are mapped to the host.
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
  css = css.slice(0, lastRuleStart) + webkitRestyleRules(hosts) + css.slice(lastRuleStart);
  return { css, source, hoisted, hasImports };
}
