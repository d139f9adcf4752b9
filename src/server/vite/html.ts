import path from 'node:path';
import MagicString from 'magic-string';
import type * as Parse5 from 'parse5';
import { lazy } from '../compile/support/lazy.ts';
import { decodePath } from '../compile/support/paths.ts';
import { escapeHtml } from '../http/escape.ts';
import { STYLESHEET } from './requests.ts';

const parse5 = lazy<typeof Parse5>('parse5');

type Element = Parse5.DefaultTreeAdapterTypes.Element;

export interface PageLink {
  href: string;
  /**
   * True if the link has `media`, `disabled` or a `rel` other than `stylesheet`. The page decides
   * when such a link applies, so it is not treated as an import.
   */
  isConditional: boolean;
  /** Replaces the link's `href`, and adds the given attributes. */
  rewrite(href: string, attributes?: Record<string, string>): void;
}

const isLocal = (url: string): boolean => !/^(?:[a-z][\w+.-]*:|\/\/|#)/i.test(url);
const valueOf = (element: Element, attribute: string): string | undefined =>
  element.attrs.find(({ name }) => name === attribute)?.value;

function* elementsOf(parent: Parse5.DefaultTreeAdapterTypes.ParentNode): Generator<Element> {
  for (const node of parent.childNodes) {
    if (!('tagName' in node)) continue;
    yield node;
    yield* elementsOf(node);
  }
}

/** Reads and edits the tags of an HTML page, and leaves the rest of its text as it is. */
export class HtmlPage {
  #parsed?: Element[];
  readonly #text: MagicString;

  constructor(html: string) {
    this.#text = new MagicString(html);
  }

  get #elements(): Element[] {
    const options = { sourceCodeLocationInfo: true };
    return (this.#parsed ??= [...elementsOf(parse5().parse(this.#text.original, options))]);
  }

  /** Lists the `<link>`s whose `href` is a local stylesheet, except those with `vite-ignore`. */
  links(): PageLink[] {
    if (!/\.(?:\w*ss|styl)/i.test(this.#text.original)) return [];
    return this.#elements.flatMap((element) => {
      const href = valueOf(element, 'href') ?? '';
      const rel = valueOf(element, 'rel') ?? '';
      const isOurs = element.tagName === 'link' && isLocal(href) && STYLESHEET.test(href);
      if (!isOurs || valueOf(element, 'vite-ignore') !== undefined) return [];
      const { startOffset, endOffset } = element.sourceCodeLocation!.attrs!.href!;
      return {
        href,
        isConditional:
          rel.toLowerCase() !== 'stylesheet' ||
          ['media', 'disabled'].some((name) => valueOf(element, name) !== undefined),
        rewrite: (url, attributes) => {
          const written = Object.entries({ href: url, ...attributes }).map(
            ([name, value]) => `${name}="${escapeHtml(value)}"`,
          );
          this.#text.update(startOffset, endOffset, written.join(' '));
        },
      };
    });
  }

  moduleScripts(): string[] {
    return this.#elements
      .filter((element) => element.tagName === 'script' && valueOf(element, 'type') === 'module')
      .flatMap((element) => valueOf(element, 'src') ?? []);
  }

  appendToHead(tags: string): void {
    if (!tags) return;
    const head = this.#elements.find(({ tagName }) => tagName === 'head')!;
    const body = this.#elements.find(({ tagName }) => tagName === 'body');
    // The parser adds a `<head>` or `<body>` that the HTML omits. Such an element has no offset in
    // the text, so try the next best position.
    const offset =
      head.childNodes.at(-1)?.sourceCodeLocation?.endOffset ??
      head.sourceCodeLocation?.startTag?.endOffset ??
      (body?.sourceCodeLocation ?? body?.childNodes[0]?.sourceCodeLocation)?.startOffset ??
      this.#text.original.length;
    this.#text.appendRight(offset, tags);
  }

  toString(): string {
    return this.#text.toString();
  }
}

/** Converts a URL in a page to a path from Vite's root. `pagePath` is the page's own such path. */
export function rootPathOf(url: string, pagePath: string, base = '/'): string {
  const decoded = decodePath(url);
  if (!decoded.startsWith('/')) return path.posix.join(pagePath.replace(/[^/]*$/, ''), decoded);
  const prefix = decodePath(base);
  return decoded.startsWith(prefix) ? decoded.slice(prefix.length - 1) : decoded;
}
