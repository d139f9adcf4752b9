import { piecesOf } from '../css/tokens.ts';
import { FAMILIES, familyOf, isVariable, wordsOf } from './words.ts';

/** The reader in `Survey.reads` for a `var()` in `font` or `font-family`. */
export const FAMILY_READER = 'font-family';
/** The reader in `Survey.reads` for a `var()` in the root element's `font` or `font-size`. */
export const ROOT_SIZE_READER = 'font-size';

const ROOT_SELECTOR = /(?<![\w.#-])(?:html|:root|:host)\b[^\s,]*\s*[,{]/i;

/**
 * The names that one piece of CSS defines and uses. They decide how all of a widget's CSS is
 * rewritten.
 */
export interface Survey {
  /** The custom properties that the CSS mentions. */
  variables: Set<string>;
  /** The families of its `@font-face` rules, and the names of its `@property` rules. */
  defined: string[];
  /**
   * Pairs each `var()` with its reader: a custom property, `FAMILY_READER` or `ROOT_SIZE_READER`.
   */
  reads: [reader: string, variable: string][];
}

export function survey(css: string): Survey {
  const variables = new Set<string>();
  const defined: string[] = [];
  const reads: Survey['reads'] = [];
  let opening = '';
  let openingRule = '';
  for (const { text, atRule } of piecesOf(css)) {
    const opensBlock = text.endsWith('{');
    if (opensBlock) [opening, openingRule] = [text, atRule];
    if (opensBlock && !atRule) continue;
    if (!text.includes('--') && openingRule !== '@font-face') continue;

    const [first = '', ...rest] = wordsOf(text);
    const property = first.toLowerCase();
    const read = rest.filter(isVariable);
    for (const name of [first, ...read].filter(isVariable)) variables.add(name);
    if (atRule === '@property') defined.push(...read);
    if (openingRule === '@font-face' && property === 'font-family')
      defined.push(familyOf(wordsOf(text, FAMILIES)[1] ?? ''));

    const readers = [
      isVariable(first) && first,
      /^font(-family)?$/.test(property) && FAMILY_READER,
      /^font(-size)?$/.test(property) && ROOT_SELECTOR.test(opening) && ROOT_SIZE_READER,
    ];
    for (const reader of readers) if (reader) for (const name of read) reads.push([reader, name]);
  }
  return { variables, defined, reads };
}
