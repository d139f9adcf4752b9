import jsTokens from 'js-tokens';
import MagicString from 'magic-string';
import { isStylesheet } from '../stylesheet.ts';

/** The tokens that stand before a module specifier, joined by spaces. */
const BEFORE_SPECIFIER = / (?:from|import|module|import \(|require \()$/;

/**
 * Replaces each module specifier of a declaration file for which `rewrite` returns a new one. It
 * also removes imports such as `import './a.scss'`: tsc keeps them, but the stylesheets are not
 * published under those names.
 */
export function rewriteDeclaration(
  text: string,
  rewrite: (specifier: string) => string | undefined,
): string {
  const result = new MagicString(text);
  let offset = 0;
  let previous = { value: '', start: 0 };
  let context = '';
  for (const { type, value } of jsTokens(text)) {
    const start = offset;
    offset += value.length;
    if (/Comment|WhiteSpace|LineTerminator/.test(type)) continue;

    if (type === 'StringLiteral' && BEFORE_SPECIFIER.test(context)) {
      const specifier = value.slice(1, -1);
      const replacement = rewrite(specifier);
      if (previous.value === 'import' && isStylesheet(specifier)) {
        result.remove(previous.start, text[offset] === ';' ? offset + 1 : offset);
      } else if (replacement !== undefined) {
        result.update(start + 1, offset - 1, replacement);
      }
    }
    context = ` ${previous.value} ${value}`;
    previous = { value, start };
  }
  return result.toString();
}
