import { SHEET_ATTRIBUTE } from '../shared/record.ts';
import { owned } from './copies.ts';
import { options } from './options.ts';
import { upsert } from './upsert.ts';

export type SheetElement = HTMLStyleElement | HTMLLinkElement;

/** The media query that switches a sheet off. */
export const NO_MEDIA = 'not all';

export const isLink = (node?: Node): node is HTMLLinkElement => node?.nodeName === 'LINK';

/** Whether two nodes stand in this order. A missing node stands anywhere. */
export const inOrder = (first?: Node, second?: Node): boolean =>
  !first || !second || !!(first.compareDocumentPosition(second) & 4);

/** Keeps a search's result until the running script ends, so that many sheets cost one search. */
function searchOnce<Result>(search: (node: ParentNode) => Result): (node: ParentNode) => Result {
  const results = new Map<ParentNode, Result>();
  return (node) =>
    upsert(results, node, () => {
      queueMicrotask(() => results.clear());
      return search(node);
    });
}

const findNonce = searchOnce((node) => {
  const meta = node.querySelector<HTMLMetaElement>('meta[property=csp-nonce]');
  return meta?.nonce || meta?.getAttribute('nonce') || meta?.content;
});

/** The stylesheet tags that the page itself put in a root, by id, by URL and by path. */
export const findTags = searchOnce((node) => {
  const tags = new Map<unknown, SheetElement[]>();
  const selector = `link[rel=stylesheet],style[${SHEET_ATTRIBUTE}]`;
  for (const tag of node.querySelectorAll<HTMLLinkElement>(selector)) {
    if (owned.has(tag)) continue;
    const path = tag.href?.replace(/^.*?\/\/[^/]*/, '');
    for (const key of [tag.getAttribute(SHEET_ATTRIBUTE), tag.href, path]) {
      if (key) upsert(tags, key, () => []).push(tag);
    }
  }
  return tags;
});

/** A `<link>` to the URL, or an empty `<style>` without one. */
export function createElement(owner: Document, href?: string): SheetElement {
  const element = owner.createElement(href ? 'link' : 'style');
  const attributes = {
    nonce: options.nonce ?? (findNonce(owner) || findNonce(document)),
    ...options.attributes,
    rel: href && 'stylesheet',
    href,
  };
  for (const [name, value] of Object.entries(attributes)) {
    if (value || value === '') element.setAttribute(name, value);
  }
  owned.add(element);
  return element;
}

export const loadError = (url: string): Error => new Error(`Could not load the stylesheet ${url}`);

export function whenLoaded(link: HTMLLinkElement): Promise<unknown> {
  return new Promise((resolve, reject) => {
    link.onload = resolve;
    link.onerror = () => reject(loadError(link.href));
  });
}
