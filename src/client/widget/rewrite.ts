// Rewrites CSS for a widget. Lines keep their numbers, so a source map still holds.
import { piecesOf } from '../css/tokens.ts';
import type { Names } from './names.ts';
import { FONT_REM, REM, SHELL } from './reset.ts';
import type { Settings } from './types.ts';
import { FAMILIES, familyOf, isVariable, WORDS, wordsOf } from './words.ts';

const REM_LENGTH = /^([+-]?[\d.]+(?:e[+-]?\d+)?)rem$/i;
const ROOT_WORDS = new RegExp(String.raw`${WORDS.source}|:(?:root|host)(?![\w-])\(?`, 'gi');
/** What follows the name of a font family, and not a keyword that is spelt like one. */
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

/** Gives custom properties their private names, and each `rem` the value that `toLength` makes of its number. */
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

/** For where `var()` is not allowed: container queries and SVG attributes. */
export function withPixels(text: string, names: Names, { rem }: Settings): string {
  return rewriteWords(text, names, rem === 'page' ? undefined : (count) => `${+count * rem}px`);
}

export function rewriteDeclaration(text: string, names: Names, { rem }: Settings): string {
  if (!/--|rem|font/i.test(text)) return text;
  const [first = ''] = wordsOf(text);
  const property = isVariable(first) ? first : first.toLowerCase();
  const isFont = property === 'font';
  const unit = isFont || names.rootSizes.has(property) ? FONT_REM : REM;
  // With a `var()` in it, a declaration that the browser would drop would override its fallback.
  const replacesRem =
    rem !== 'page' && /rem/i.test(text) && globalThis.CSS?.supports(text.replace(/[;}]$/, ''));
  return rewriteWords(
    isFont || names.families.has(property) ? rewriteFamilies(text, names) : text,
    names,
    replacesRem ? (count) => `calc(${count}*var(${unit}))` : undefined,
  );
}

/**
 * The rules that keep the page's values of these custom properties out, or let them in under their
 * private names. A property that the widget registers can still be read by its written name.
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

/** A sheet as a widget needs it, and apart from it the `@import` rules that it had. */
export function rewriteSheet(
  source: string,
  variables: Iterable<string>,
  names: Names,
  settings: Settings,
): { css: string; imports: string } {
  let css = '';
  let imports = '';
  let depth = 0;
  /** Rules can be added here: after any `@namespace`, and even if the last block is never closed. */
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
