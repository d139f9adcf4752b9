import { COMMENT, STRING } from './tokens.ts';

const ATTRIBUTE = `\\[(?:${STRING}|[^\\]"'])*\\]`;
const ARGUMENTS = '\\((?:[^()]|\\((?:[^()]|\\([^()]*\\))*\\))*\\)';
const NAME_CHARACTER = '(?:\\\\.|[\\w\\x80-\\uffff-])';
// Classes, ids, attributes and pseudo-classes; not pseudo-elements, which cannot stand in :host().
const QUALIFIERS = `(?!${NAME_CHARACTER})((?:${ATTRIBUTE}|(?:[.#]|:(?!before|after|first-l))${NAME_CHARACTER}+(?:${ARGUMENTS})?)*)`;
const PAGE = `(?:html|body|:root|(?=\\[data-))${QUALIFIERS}(?:[\\s>]+body${QUALIFIERS})?`;
const PAGE_SELECTORS = new RegExp(
  `((?:^|,)(?:\\s|${COMMENT.replace('[^]*?', '(?:[^*]|\\*(?!/))*')})*)(${PAGE})|${COMMENT}|${ATTRIBUTE}|${ARGUMENTS}|\\\\.`,
  'gi',
);

/**
 * Lets each selector that starts at the page also match a shadow host. `:is()` takes the
 * specificity of the original, so that rules win and lose as they do in a document.
 */
export function mapToHost(selectors: string): string {
  return selectors.replace(
    PAGE_SELECTORS,
    (token, lead: string, page?: string, outer?: string, inner: string = '') => {
      const qualifiers = outer?.replace(':root', '') + inner;
      return page ? `${lead}:is(${page},:where(:host${qualifiers && `(${qualifiers})`}))` : token;
    },
  );
}
