import { ignore, textOf } from '../loading.ts';
import { upsert } from '../upsert.ts';
import { rebase } from './rebase.ts';
import { piecesOf } from './tokens.ts';

/** Captures the URL in one of its three spellings, then `layer`, the layer's name, `supports(…)` and the media. */
const IMPORT =
  /@import\s*(?:(?:url\(\s*)?(?:"(.*?)"|'(.*?)')\s*\)?|url\(\s*(.*?)\s*\))\s*(layer\b(?:\((.*?)\))?)?\s*(?:supports(\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\)))?([^;]*);?$/i;

/** Each URL is fetched once, so that an update of the importing sheet waits for nothing. */
const fetched = new Map<string, Promise<string>>();

/** The rules that an `@import` brings, under its conditions. Undefined if they cannot all be read. */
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
 * One whose file cannot be read, as without CORS, stays, and the others follow it. Never rejects.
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
