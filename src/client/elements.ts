import { owned } from './copies.ts';
import { options } from './options.ts';
import { upsert } from './upsert.ts';

/** A `<style>` or, if it has an `href`, a `<link>`. */
export type SheetElement = HTMLStyleElement & { href?: string };

/** The media query that switches a sheet off. */
export const NO_MEDIA = 'not all';

const NONCE_META = true;

/** Kept until the running script ends, so that many sheets cost one search. */
const indexes = new Map<ParentNode, Map<unknown, SheetElement[]>>();

/** The tags in a root that have this id, URL or path. */
export const findTags = (node: ParentNode, key: unknown): SheetElement[] =>
  upsert(indexes, node, () => {
    const index = new Map<unknown, SheetElement[]>();
    for (const tag of node.querySelectorAll<SheetElement>(
      'link[rel=stylesheet],style,meta[property=csp-nonce]',
    )) {
      for (const key of [
        tag.dataset.styleroots,
        tag.href,
        tag.href?.replace(/.*?\/\/[^/]*/, ''),
        'content' in tag && NONCE_META,
      ]) {
        if (key) upsert(index, key, () => []).push(tag);
      }
    }
    queueMicrotask(() => indexes.clear());
    return index;
  }).get(key) ?? [];

/** A `<link>` to the URL or, without one, an empty `<style>`. */
export const createElement = (
  owner: Document,
  href?: string | false,
  attributes?: Record<string, string>,
): SheetElement => {
  const element = owner.createElement(href ? 'link' : 'style');
  const meta = (findTags(owner, NONCE_META)[0] ?? findTags(document, NONCE_META)[0]) as
    Partial<HTMLMetaElement> | undefined;
  const nonce = options.nonce || meta?.nonce || meta?.content;
  for (const attribute of Object.entries({
    ...(nonce && { nonce }),
    ...(href && { rel: 'stylesheet', href }),
    ...options.attributes,
    ...attributes,
  })) {
    element.setAttribute(...attribute);
  }
  owned.add(element);
  return element;
};
