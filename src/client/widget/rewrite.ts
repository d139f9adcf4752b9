// Rewrites CSS for a widget. Lines keep their numbers, so a source map still holds.
import { piecesOf } from '../css/tokens.ts';
import type { Names } from './names.ts';
import { FONT_REM, REM, SHELL } from './reset.ts';
import type { Settings } from './types.ts';
import { FAMILIES, familyOf, isVariable, WORDS, wordsOf } from './words.ts';

const REM_LENGTH = /^([+-]?[\d.]+(?:e[+-]?\d+)?)rem$/i;
const ROOT_WORDS = new RegExp(String.raw`${WORDS.source}|:(?:root|host)(?![\w-])\(?`, 'gi');
/**
 * Matches what may follow a font family's name, to tell it from a keyword with the same spelling.
 */
const AFTER_FAMILY = /^\s*(?:[,;})!]|\/\*|$)/;

export const isInherited = (name: string, { inherit }: Settings): boolean =>
  inherit.some((each) => (each.endsWith('*') ? name.startsWith(each.slice(0, -1)) : name === each));

/** Points `:root` and `:host` at the widget's `html`. */
function rewriteSelectors(text: string): string {
  if (!/:root|:host/i.test(text)) return text;
  return text.replace(ROOT_WORDS, (word) => {
    // `:nth-child(n)` is always true, and gives back the specificity of `:root`.
    if (/^:root/i.test(word)) return ':where(html):nth-child(n)';
    // In a page `:host` matches nothing, so here it must not outrank anything.
    if (/^:host/i.test(word)) return word.endsWith('(') ? ':where(html):where(' : ':where(html)';
    return word;
  });
}

/**
 * Gives custom properties their private names. With `toLength`, it also replaces each `rem` length
 * with the result for its number.
 */
function rewriteWords(text: string, names: Names, toLength?: (count: string) => string): string {
  if (!/--|rem/i.test(text)) return text;
  return text.replace(WORDS, (word) => {
    if (isVariable(word)) return word + names.suffixOf(word);
    const [, count] = REM_LENGTH.exec(word) ?? [];
    return count && toLength ? toLength(count) : word;
  });
}

function rewriteFamilies(text: string, names: Names): string {
  return text.replace(FAMILIES, (word, quote = '', index: number) => {
    const isFamily = !isVariable(word) && AFTER_FAMILY.test(text.slice(index + word.length));
    const suffix = isFamily ? names.suffixOf(familyOf(word)) : '';
    return word.slice(0, word.length - quote.length) + suffix + quote;
  });
}

/**
 * Rewrites names, and converts `rem` to pixels unless it is `'page'`. This is for places that do
 * not allow `var()`: `@property` and `@container` preludes, and SVG attributes.
 */
export function withPixels(text: string, names: Names, { rem }: Settings): string {
  return rewriteWords(text, names, rem === 'page' ? undefined : (count) => `${+count * rem}px`);
}

export function rewriteDeclaration(text: string, names: Names, { rem }: Settings): string {
  if (!/--|rem|font/i.test(text)) return text;
  const [first = ''] = wordsOf(text);
  const property = isVariable(first) ? first : first.toLowerCase();
  const isFont = property === 'font';
  const unit = isFont || names.rootSizes.has(property) ? FONT_REM : REM;
  // Replace `rem` only in a declaration that the browser supports. With `var()` in it, an
  // unsupported one would no longer be dropped, and would override its fallback.
  const replacesRem =
    rem !== 'page' && /rem/i.test(text) && globalThis.CSS?.supports(text.replace(/[;}]$/, ''));
  return rewriteWords(
    isFont || names.families.has(property) ? rewriteFamilies(text, names) : text,
    names,
    replacesRem ? (count) => `calc(${count}*var(${unit}))` : undefined,
  );
}

/**
 * Returns the rules that reset `variables` on the shell, so that the page's values stay out. Those
 * in `inherit` are let in, under their private names if they have any. A property that the widget
 * registers also gets an alias, so that scripts can read it by its written name.
 */
function variableRules(variables: Iterable<string>, names: Names, settings: Settings): string {
  let onShell = '';
  let aliases = '';
  for (const name of variables) {
    const privateName = name + names.suffixOf(name);
    if (!isInherited(name, settings)) onShell += `${name}:initial;`;
    else if (privateName !== name) onShell += `${privateName}:var(${name});`;
    if (names.defined.has(name)) aliases += `${name}:var(${privateName});`;
  }
  return (onShell && `${SHELL}{${onShell}}`) + (aliases && `html,html *{${aliases}}`);
}

/** Returns a sheet's CSS rewritten for a widget, and separately its leading `@import` rules. */
export function rewriteSheet(
  source: string,
  variables: Iterable<string>,
  names: Names,
  settings: Settings,
): { css: string; imports: string } {
  let css = '';
  let imports = '';
  let depth = 0;
  /**
   * Where the last top-level rule starts. A rule inserted here follows any `@namespace`, and is
   * safe even if the last block is never closed.
   */
  let lastRuleStart = 0;
  let hasRules = false;
  for (const { text, atRule } of piecesOf(source)) {
    const opensBlock = text.endsWith('{');
    if (opensBlock && depth++ === 0) lastRuleStart = css.length;
    if (text.endsWith('}') && depth) depth--;
    hasRules ||= opensBlock;

    if (atRule === '@import' && !hasRules) imports += text;
    else if (atRule === '@property' || atRule === '@container')
      css += withPixels(text, names, settings);
    else if (atRule && atRule !== '@scope') css += text;
    else css += opensBlock ? rewriteSelectors(text) : rewriteDeclaration(text, names, settings);
  }
  const added = variableRules(variables, names, settings);
  return { css: css.slice(0, lastRuleStart) + added + css.slice(lastRuleStart), imports };
}
