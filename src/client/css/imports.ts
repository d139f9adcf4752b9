import { ignore, textOf } from '../loading.ts';
import { upsert } from '../upsert.ts';
import { rebase } from './rebase.ts';
import { piecesOf } from './tokens.ts';

/**
 * Matches an `@import` rule. It captures the URL (double-quoted, single-quoted or bare), then
 * `layer`, the layer's name, the condition of `supports(…)` and the media query.
 */
const IMPORT =
  /@import\s*(?:(?:url\(\s*)?(?:"(.*?)"|'(.*?)')\s*\)?|url\(\s*(.*?)\s*\))\s*(layer\b(?:\((.*?)\))?)?\s*(?:supports(\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\)))?([^;]*);?$/i;

/** Caches imported files by URL, so that an update of the importing sheet fetches nothing. */
const fetched = new Map<string, Promise<string>>();

/**
 * Fetches the rules of an `@import`, and wraps them in its layer and conditions. Returns undefined
 * if a nested import cannot be read. `chain` holds the importing URLs, to stop cycles.
 */
async function readImport(
  rule: string,
  base: string,
  chain: string[],
): Promise<string | undefined> {
  const [, double, single, bare, layer, name = '', supports, media] = IMPORT.exec(rule)!;
  const { href } = new URL((double ?? single ?? bare)!.replace(/\\(\W)/g, '$1'), base);
  if (chain.includes(href)) return '';
  const text = await upsert(fetched, href, () => fetch(href).then(textOf));
  let css = await inlineImports(rebase(text, href), href, [...chain, href]);
  for (const { atRule } of piecesOf(css)) if (atRule === '@import') return undefined;
  if (layer) css = `@layer ${name}{${css}}`;
  if (supports) css = `@supports ${supports}{${css}}`;
  return media!.trim() ? `@media ${media}{${css}}` : css;
}

/**
 * Replaces each `@import` with the rules of its file, so that they can be adapted to a shadow root.
 * An import that cannot be read, as without CORS, is kept in front of the inlined rules. Never
 * rejects.
 */
export async function inlineImports(
  css: string,
  base: string,
  chain: string[] = [],
): Promise<string> {
  const head: string[] = [];
  const reads: Promise<string | undefined>[] = [];
  for (const { text, atRule } of piecesOf(css)) {
    // Browsers ignore an `@import` that follows a rule.
    if (text.endsWith('{')) break;
    if (atRule === '@import') reads[head.length] = readImport(text, base, chain).catch(ignore);
    head.push(text);
  }
  head.length = reads.length;
  const inlined = await Promise.all(reads);
  const kept = head.filter((_, index) => inlined[index] === undefined);
  return kept.join('') + inlined.join('') + css.slice(head.join('').length);
}
