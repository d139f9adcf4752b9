import { alive } from './alive.ts';
import { hasDom, isStyleRoot, normalize } from './nodes.ts';
import type { Place } from './order.ts';
import { rootOf, type Root } from './root.ts';
import type { RuntimeSheet } from './sheet.ts';
import type { StyleRoot, StyleRoots } from './types.ts';

/** `styleRoots`, with the member that themes use. */
export interface ObservableRoots extends StyleRoots {
  /** Functions to call whenever a root is added or deleted. */
  _listeners: Set<(root: StyleRoot, isMember: boolean) => void>;
}

/** The imported sheets and their places. */
export const imported = new Map<RuntimeSheet, Place>();

const members = new Set<WeakRef<Root>>();
const listeners: ObservableRoots['_listeners'] = new Set();
const nodes = (): StyleRoot[] => alive(members).map((root) => root.node);

/** Adds a root to `styleRoots` or deletes it, and returns whether that changed anything. */
function setMember(root: StyleRoot, isMember: boolean): boolean {
  const { node, ref } = rootOf(root);
  if (members.has(ref) === isMember) return false;
  if (isMember) members.add(ref);
  else members.delete(ref);
  for (const [sheet, place] of imported) sheet._claim(node, place, isMember ? 1 : -1);
  for (const listener of listeners) listener(node, isMember);
  return true;
}

const observableRoots: ObservableRoots = {
  _listeners: listeners,
  add(root) {
    setMember(root, true);
    return observableRoots;
  },
  delete: (root) => setMember(root, false),
  has: (root) => isStyleRoot(root) && nodes().includes(normalize(root)),
  get size() {
    return nodes().length;
  },
  [Symbol.iterator]: () => nodes().values(),
};

/** The roots that get every imported sheet. It starts with the document. */
export const styleRoots: StyleRoots = observableRoots;

if (hasDom()) setMember(document, true);
