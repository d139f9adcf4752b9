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

/**
 * Merges the `@namespace` rules of sheets that are joined into one file, renaming any that clash.
 */
export class Namespaces {
  readonly #urls = new Map<string, string>();

  rules(): string[] {
    return [...this.#urls].map(([prefix, url]) => `@namespace ${prefix} ${url};`);
  }

  /** Adds a sheet's `@namespace` declarations, and returns its CSS with the new prefixes. */
  adopt(css: string, declarations: string[]): string {
    const renamed = new Map<string, string>();
    for (const params of declarations) {
      const [, prefix = '', url] = /^(?:(?!url\()([^\s"']+)\s*)?([^]*)$/i.exec(params)!;
      // A default namespace would apply to the other sheets too, so it gets a prefix.
      let newPrefix = prefix || 'default';
      while ((this.#urls.get(newPrefix) ?? url) !== url) newPrefix += '-';
      this.#urls.set(newPrefix, url!);
      if (newPrefix !== prefix) renamed.set(prefix, newPrefix);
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

/**
 * Rewrites a selector's namespace prefixes. `renamed` maps each old prefix to its new one, with
 * `''` for the default namespace.
 */
function withPrefixes(selector: string, renamed: Map<string, string>): string {
  const defaultPrefix = renamed.get('');
  const rename = (text: string): string =>
    text.replace(/(?<=^|^\[\s*)[^\s"'=[|]+(?=\|(?!=))/, (old) => renamed.get(old) ?? old);
  let result = '';
  let depth = 0;
  let isCompoundStart = true;
  for (const { 0: piece, groups } of selector.matchAll(SELECTOR_PIECE)) {
    const needsUniversal = isCompoundStart && depth === 0 && /^(?:[.#[]|:(?!host))/i.test(piece);
    if (defaultPrefix && groups!.type && !piece.includes('|')) result += `${defaultPrefix}|`;
    else if (defaultPrefix && needsUniversal) result += `${defaultPrefix}|*`;
    result += rename(piece);
    if (piece.endsWith('(')) depth++;
    else if (piece === ')') depth--;
    if (!piece.startsWith('/*')) isCompoundStart = /^[\s,>+~]$/.test(piece);
  }
  return result;
}
