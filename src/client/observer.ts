import { alive } from './alive.ts';
import { owned } from './copies.ts';
import { hostOf } from './nodes.ts';
import type { StyleRoot } from './types.ts';

export interface ObservedRoot {
  readonly node: StyleRoot;
  /** Puts back sheets whose elements were removed. `force` updates every sheet in any case. */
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

  // A removed node may have been moved, so its new ancestors must be observed.
  for (const node of removed) watch(node);
  const treesWithNewTags = new Set(newTags.map((tag) => tag.getRootNode()));
  for (const root of alive(roots)) root.update(treesWithNewTags.has(root.node));
}

/**
 * Updates the roots whenever `start` or an ancestor is removed or moved, or gains a stylesheet tag.
 * It observes each ancestor's child list, which costs far less than observing a subtree.
 */
export function watch(start: Node): void {
  observer ??= new MutationObserver(onMutations);
  for (let node: Node | undefined = start; node; node = node.parentNode ?? hostOf(node)) {
    watched.add(node);
    observer.observe(node, { childList: true });
  }
}
