import { HASH_METRIC } from '../../shared/urls.ts';
import { alive } from '../alive.ts';
import { isLink } from '../links.ts';
import { roots } from '../observer.ts';

/**
 * Finds the stylesheet links in the document, in the known roots, and in the open shadow roots and
 * same-origin frames within those. `visit` is called with each tree that is searched.
 */
export function findLinks(visit: (tree: Node) => void): HTMLLinkElement[] {
  const links: HTMLLinkElement[] = [];
  const trees = new Set<Node>([document, ...alive(roots).map((root) => root.node.getRootNode())]);
  for (const tree of trees) {
    visit(tree);
    for (const element of (tree as ParentNode).querySelectorAll('*')) {
      const inner = element.shadowRoot ?? (element as HTMLIFrameElement).contentDocument;
      if (inner) trees.add(inner);
      if (isLink(element) && element.relList.contains('stylesheet') && element.href) {
        links.push(element);
      }
    }
  }
  return links;
}

/** Returns the hash of what a document loaded from an unhashed URL, from `Server-Timing`. */
export function loadedHash(url: string, owner: Document): string | undefined {
  const entries = owner.defaultView?.performance.getEntriesByName(url, 'resource') ?? [];
  // Of several loads the oldest is used, since a needless update is better than a missed one.
  const [entry] = entries as PerformanceResourceTiming[];
  return entry?.serverTiming?.find(({ name }) => name === HASH_METRIC)?.description || undefined;
}
