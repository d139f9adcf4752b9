import { mapToHost } from './host-selectors.ts';
import { TOKENS } from './tokens.ts';

/**
 * A sheet as a shadow root needs it: its CSS, its rules that work only in a document, and whether
 * it has an `@import`, which a constructed sheet would ignore.
 */
export type ShadowCss = [css?: string, hoisted?: string, hasImports?: boolean];

export const adaptToShadow = (source: string): ShadowCss => {
  const openBlocks: [atRule: string, prelude: string, start: number][] = [];
  let css = '';
  let hoisted = '';
  let hasImports: boolean | undefined;
  let start = 0;
  let atRule = '';

  for (const match of source.matchAll(TOKENS)) {
    const token = match[0];
    if (token[0] === '@') atRule ||= token;
    if (!'{};'.includes(token)) continue;
    const text = source.slice(start, match.index + 1);
    hasImports ||= /@import/i.test(atRule);
    const mapped = token === '{' && !atRule ? mapToHost(text) : text;
    // WebKit restyles a host only for an adopted sheet that has a plain :host rule.
    css += mapped === text ? text : ':host{}' + mapped;
    if (token === '{') openBlocks.push([atRule, text, start]);
    start = match.index + 1;
    atRule = '';
    const closed = token === '}' && openBlocks.pop();
    if (closed && /font-face|property/i.test(closed[0])) {
      // Conditions come along. Layers do not: naming one would change the page's layer order.
      hoisted += openBlocks.reduceRight(
        (rule, [name, prelude]) => (/@layer/i.test(name) ? rule : prelude + rule + '}'),
        source.slice(closed[2], start),
      );
    }
  }
  return [css + source.slice(start), hoisted, hasImports];
};
