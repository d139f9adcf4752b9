import { alive } from './alive.ts';
import { owned } from './copies.ts';
import type { Root } from './root.ts';

/** Every root that has been used. */
export const roots = new Set<WeakRef<Root>>();

const watched = new WeakSet<Node>();
let observer: MutationObserver | undefined;

/** The host of a shadow root; false for any other node. */
export const hostOf = (node: Node): Element | false =>
  node.nodeType === 11 && (node as ShadowRoot).host;

/**
 * Has the roots updated when this node or an ancestor is removed or moved, or gains a tag. Their
 * own child lists tell of that, at far less cost than observing a whole subtree.
 */
export const watch = (node: Node | false): void => {
  observer ??= new MutationObserver((records) => {
    // The trees with new tags. A removal only makes the set non-empty.
    const changed = new Set<Node | void>();
    for (const record of records) {
      for (const node of record.removedNodes) if (watched.has(node)) changed.add(watch(node));
      for (const node of record.addedNodes) {
        if ('sheet' in node && !owned.has(node)) changed.add(node.getRootNode());
      }
    }
    if (changed.size) for (const root of alive(roots)) root.update(changed.has(root.node));
  });
  for (; node; node = node.parentNode || hostOf(node)) {
    watched.add(node);
    observer.observe(node, { childList: true });
  }
};
