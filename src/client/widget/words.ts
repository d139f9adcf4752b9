// Finds names and numbers in a piece of CSS, past its comments, strings and URLs.
import { unescapeName } from '../css/escape.ts';
import { TOKENS } from '../css/tokens.ts';

const NAME = String.raw`(?:\\[\da-f]{1,6}\s?|\\.|[\w\x80-\uffff-])+`;
const NUMBER = String.raw`[+-]?\d*\.?\d+(?:e[+-]\d)?[\w%]*`;

/** Matches a word of CSS: one of `TOKENS`, a number with its unit, or a name. */
export const WORDS = new RegExp(`${TOKENS.source}|${NUMBER}|${NAME}`, 'gi');

/** Like `WORDS`, but names with only spaces between them are one match, as in `Open Sans`. */
export const FAMILIES = new RegExp(
  String.raw`${TOKENS.source}|${NUMBER}|${NAME}(?:\s+(?!\d)${NAME})*`,
  'gi',
);

/**
 * Returns the words of a piece of CSS, without its comments. In a declaration, the first is the
 * property.
 */
export const wordsOf = (text: string, pattern = WORDS): string[] =>
  (text.match(pattern) ?? []).filter((word) => !word.startsWith('/*'));

export const isVariable = (word: string): boolean =>
  word.startsWith('--') && !word.startsWith('--styleroots-');

/** Normalizes a font family's name for look-up: unquoted, unescaped and in lower case. */
export const familyOf = (word: string): string =>
  unescapeName(word.replace(/^["']|["']$/g, '').replace(/\s+/g, ' ')).toLowerCase();
