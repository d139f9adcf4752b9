import { SHEET_ATTRIBUTE } from '../shared/record.ts';
import { owned } from './copies.ts';
import { isLink } from './elements.ts';
import type { Root } from './root.ts';
import { WeakList } from './weak-list.ts';

/** Every root that has had a sheet and is still alive. */
export const roots = new WeakList<Root>();

const watched = new WeakSet<Node>();
let observer: MutationObserver | undefined;

function onMutations(records: MutationRecord[]): void {
  const withNewTags = new Set<Node>();
  let hasRemovals = false;
  for (const { target, addedNodes, removedNodes } of records) {
    for (const node of removedNodes) {
      if (!watched.has(node)) continue;
      hasRemovals = true;
      observeAncestors(node);
    }
    for (const node of addedNodes) {
      const isTag = isLink(node) || (node as Element).hasAttribute?.(SHEET_ATTRIBUTE);
      if (isTag && !owned.has(node)) withNewTags.add(target.getRootNode());
    }
  }
  if (hasRemovals || withNewTags.size) {
    for (const root of roots) root.repair(withNewTags.has(root.node));
  }
}

// The ancestors' own child lists tell of every removal, at far less cost than a whole subtree.
function observeAncestors(start: Node): void {
  observer ??= new MutationObserver(onMutations);
  for (let node: Node | null = start; node; node = node.parentNode ?? hostOf(node)) {
    watched.add(node);
    observer.observe(node, { childList: true });
  }
}

/** The host of a shadow root; null for any other node. */
export function hostOf(node: Node): Element | null {
  return (node.nodeType === 11 && (node as ShadowRoot).host) || null;
}

/** Has the roots repaired when this node, or an ancestor of it, is removed or moved. */
export function watchForRemoval(node: Node): void {
  if (hostOf(node) || !watched.has(node.parentNode!)) observeAncestors(node);
  watched.add(node);
}
