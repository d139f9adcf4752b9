import type { AtRule } from 'postcss';
import { postcss } from '../css/postcss-step.ts';

const NAME = String.raw`(?:\\[\da-f]{1,6}\s?|\\[^]|[\w\u0080-\uffff-])+`;
const SELECTOR_PIECE = new RegExp(
  [
    String.raw`/\*[^]*?\*/`,
    String.raw`\[(?:"(?:\\[^]|[^"\\])*"|'(?:\\[^]|[^'\\])*'|\\[^]|[^\]])*\]`,
    String.raw`::?(?:is|where|not|has|host|host-context|slotted)\(`,
    String.raw`::?${NAME}(?:\((?:[^()]|\([^()]*\))*\))?`,
    `[.#]${NAME}`,
    String.raw`(?<type>(?:(?:${NAME}|\*)?\|)?(?:${NAME}|\*))`,
    '[^]',
  ].join('|'),
  'gi',
);

/** The `@namespace` rules of one file that holds several sheets, each of which had its own. */
export class Namespaces {
  readonly #urls = new Map<string, string>();

  rules(): string[] {
    return [...this.#urls].map(([prefix, url]) => `@namespace ${prefix} ${url};`);
  }

  /** Takes in a sheet's declarations, and returns its CSS as it must read in the joined file. */
  adopt(css: string, declarations: string[]): string {
    const renamed = new Map<string, string>();
    for (const params of declarations) {
      const [, prefix = '', url] = /^(?:(?!url\()([^\s"']+)\s*)?([^]*)$/i.exec(params)!;
      // A default namespace would hold for the other sheets too, so it gets a prefix.
      let free = prefix || 'default';
      while ((this.#urls.get(free) ?? url) !== url) free += '-';
      this.#urls.set(free, url!);
      if (free !== prefix) renamed.set(prefix, free);
    }
    if (renamed.size === 0) return css;
    const root = postcss().parse(css, { map: false });
    root.walkRules((rule) => {
      if (!/keyframes$/i.test((rule.parent as AtRule).name ?? ''))
        rule.selector = withPrefixes(rule.selector, renamed);
    });
    return root.toString();
  }
}

/** `renamed` has the new prefix for each old one, and under `''` that of the default namespace. */
function withPrefixes(selector: string, renamed: Map<string, string>): string {
  const fallback = renamed.get('');
  const rename = (text: string): string =>
    text.replace(/(?<=^|^\[\s*)[^\s"'=[|]+(?=\|(?!=))/, (old) => renamed.get(old) ?? old);
  let result = '';
  let depth = 0;
  let isCompoundStart = true;
  for (const { 0: piece, groups } of selector.matchAll(SELECTOR_PIECE)) {
    const needsUniversal = isCompoundStart && depth === 0 && /^(?:[.#[]|:(?!host))/i.test(piece);
    if (fallback && groups!.type && !piece.includes('|')) result += `${fallback}|`;
    else if (fallback && needsUniversal) result += `${fallback}|*`;
    result += rename(piece);
    if (piece.endsWith('(')) depth++;
    else if (piece === ')') depth--;
    if (!piece.startsWith('/*')) isCompoundStart = /^[\s,>+~]$/.test(piece);
  }
  return result;
}
