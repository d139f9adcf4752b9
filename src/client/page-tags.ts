import { upsert } from './upsert.ts';

/** A `<style>` or, if it has an `href`, a `<link>`. */
export type SheetElement = HTMLStyleElement & { href?: string };

/** The tags of a root that concern the runtime. */
interface PageTags {
  /** Its `<style>`s and `<link>`s, by the id, the URL and the path of each. */
  sheets: Map<string, SheetElement[]>;
  nonce?: string;
  /** Stands where a build would put the links of the imported sheets. */
  importsMark: Element | null;
}

/** Kept until the running script ends, so that many sheets cost one search. */
const searched = new Map<ParentNode, PageTags>();

function search(node: ParentNode): PageTags {
  const sheets = new Map<string, SheetElement[]>();
  for (const tag of node.querySelectorAll<SheetElement>('link[rel=stylesheet],style')) {
    const path = tag.href?.replace(/.*?\/\/[^/]*/, '');
    for (const key of [tag.dataset.styleroots, tag.href, path]) {
      if (key) upsert(sheets, key, () => []).push(tag);
    }
  }
  const meta = node.querySelector<HTMLMetaElement>('meta[property=csp-nonce]');
  queueMicrotask(() => searched.clear());
  return {
    sheets,
    nonce: meta?.nonce || meta?.content,
    importsMark: node.querySelector('meta[name=styleroots-imports]'),
  };
}

export function tagsOf(node: ParentNode): PageTags {
  return upsert(searched, node, search);
}
