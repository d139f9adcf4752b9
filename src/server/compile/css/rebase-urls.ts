import type { AtRule, Declaration, Plugin } from 'postcss';
import type ParseValue from 'postcss-value-parser';
import { lazy } from '../support/lazy.ts';
import { decodePath } from '../support/paths.ts';

const valueParser = lazy<typeof ParseValue>('postcss-value-parser');

/**
 * Matches CSS that may have a URL to a file. Most URLs in design systems are `data:` URLs, and a
 * sheet with no others need not be parsed.
 */
export const MAY_NAME_FILE = /url\((?!["']?(?:data:|https?:|(?:#|%23)[\w-]+["']?\)))|image-set\(/i;
// Matches URLs that name no local file. A `#` URL with a slash or a dot is not among them, since
// `#images/dot.png` may be in the package's `imports`.
const IS_LEFT_ALONE =
  /^(?:$|#(?!.*[/.])|%23|\/\/|[a-z][a-z\d+.-]*:(?<!^pkg:)|__styleroots_asset_|var\()/i;

/** Returns the text to put in a URL's place, or nothing to leave the URL as it is. */
export type UrlRewriter = (
  path: string,
  node: Declaration | AtRule,
  index: number,
) => Promise<string | undefined>;

/** Rewrites every URL that names a file: in `url()`, in `image-set()`, and in `@value`. */
export function rebaseUrls(rewrite: UrlRewriter): Plugin {
  return {
    postcssPlugin: 'styleroots-urls',
    async OnceExit(root) {
      const holders: (Declaration | AtRule)[] = [];
      root.walk((node) => {
        if (node.type === 'decl' || (node.type === 'atrule' && node.name === 'value'))
          holders.push(node);
      });
      for (const holder of holders) {
        if (holder.type === 'decl')
          holder.value = await rewriteValue(holder.value, holder, rewrite);
        else holder.params = await rewriteValue(holder.params, holder, rewrite);
      }
    },
  };
}

async function rewriteValue(
  value: string,
  holder: Declaration | AtRule,
  rewrite: UrlRewriter,
): Promise<string> {
  if (!MAY_NAME_FILE.test(value)) return value;
  const parsed = valueParser()(value);
  const urls: ParseValue.Node[] = [];
  parsed.walk((node) => {
    if (node.type !== 'function') return;
    if (/^url$/i.test(node.value) && node.nodes.length === 1) urls.push(node.nodes[0]!);
    if (/image-set$/i.test(node.value))
      urls.push(...node.nodes.filter(({ type }) => type === 'string'));
  });

  let hasChanged = false;
  for (const url of urls) {
    const text = unescapeCss(url.value).trim();
    if (IS_LEFT_ALONE.test(text)) continue;
    const [, path = '', suffix = ''] = /^(#?[^?#]*)(.*)$/s.exec(text)!;
    const replacement = path && (await rewrite(decodePath(path), holder, url.sourceIndex));
    if (!replacement) continue;
    const safeSuffix = suffix.replace(
      /["\\\s()]/g,
      (character) => `%${character.charCodeAt(0).toString(16).padStart(2, '0')}`,
    );
    Object.assign(url, { type: 'string', quote: '"', value: replacement + safeSuffix });
    hasChanged = true;
  }
  return hasChanged ? parsed.toString() : value;
}

export function unescapeCss(text: string): string {
  return text.replace(/\\(?:([\da-f]{1,6})\s?|([^]))/gi, (_, hex?: string, character?: string) =>
    hex ? String.fromCodePoint(Math.min(Number.parseInt(hex, 16), 0x10ffff)) : character!,
  );
}
