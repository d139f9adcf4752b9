import { upsert } from './upsert.ts';

/** A `<style>` or, if it has an `href`, a `<link>`. */
export type SheetElement = HTMLStyleElement & { href?: string };

/** The tags of a root that concern the runtime. */
interface PageTags {
  /** The root's `<style>`s and `<link>`s, each listed under its sheet id, its URL and its path. */
  sheets: Map<string, SheetElement[]>;
  nonce?: string;
  /** The `<meta>` that marks where a build would put the links of the imported sheets. */
  importsMark: Element | null;
}

/** Caches each root's tags until the next microtask, so that many sheets share one search. */
const tagsByRoot = new Map<ParentNode, PageTags>();

function search(node: ParentNode): PageTags {
  const sheets = new Map<string, SheetElement[]>();
  for (const tag of node.querySelectorAll<SheetElement>('link[rel=stylesheet],style')) {
    const path = tag.href?.replace(/.*?\/\/[^/]*/, '');
    for (const key of [tag.dataset.styleroots, tag.href, path]) {
      if (key) upsert(sheets, key, () => []).push(tag);
    }
  }
  const meta = node.querySelector<HTMLMetaElement>('meta[property=csp-nonce]');
  queueMicrotask(() => tagsByRoot.clear());
  return {
    sheets,
    nonce: meta?.nonce || meta?.content,
    importsMark: node.querySelector('meta[name=styleroots-imports]'),
  };
}

export function tagsOf(node: ParentNode): PageTags {
  return upsert(tagsByRoot, node, search);
}
