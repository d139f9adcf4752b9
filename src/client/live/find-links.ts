import { HASH_METRIC } from '../../shared/urls.ts';
import { alive } from '../alive.ts';
import { isLink } from '../links.ts';
import { roots } from '../observer.ts';

/**
 * The stylesheet links of the document, of known roots, and of the open shadow roots and
 * same-origin frames within those. `visit` is told of each tree that was searched.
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

/** The version of an unhashed URL that a document has loaded, if the browser tells. */
export function loadedHash(url: string, owner: Document): string | undefined {
  const entries = owner.defaultView?.performance.getEntriesByName(url, 'resource') ?? [];
  // The first load is the oldest: better one needless update than a missed one.
  const [entry] = entries as PerformanceResourceTiming[];
  return entry?.serverTiming?.find(({ name }) => name === HASH_METRIC)?.description || undefined;
}
