import { alive } from './alive.ts';
import { owned } from './copies.ts';
import { hostOf } from './nodes.ts';
import type { StyleRoot } from './types.ts';

export interface ObservedRoot {
  readonly node: StyleRoot;
  /** Brings its sheets back where they were lost. `force` has every sheet looked at again. */
  update(force?: boolean): void;
}

/** Every root that has been used. */
export const roots = new Set<WeakRef<ObservedRoot>>();

const watched = new WeakSet<Node>();
let observer: MutationObserver | undefined;

function onMutations(records: MutationRecord[]): void {
  const removed = records
    .flatMap((record) => [...record.removedNodes])
    .filter((node) => watched.has(node));
  const newTags = records
    .flatMap((record) => [...record.addedNodes])
    .filter((node) => 'sheet' in node && !owned.has(node));
  if (!removed.length && !newTags.length) return;

  // A node that was moved has new ancestors.
  for (const node of removed) watch(node);
  const treesWithNewTags = new Set(newTags.map((tag) => tag.getRootNode()));
  for (const root of alive(roots)) root.update(treesWithNewTags.has(root.node));
}

/**
 * Has the roots updated when this node or an ancestor is removed or moved, or gains a tag. Their
 * own child lists tell of that, at far less cost than observing a whole subtree.
 */
export function watch(start: Node): void {
  observer ??= new MutationObserver(onMutations);
  for (let node: Node | undefined = start; node; node = node.parentNode ?? hostOf(node)) {
    watched.add(node);
    observer.observe(node, { childList: true });
  }
}
