import { normalizeRoot, rootOf } from './root.ts';
import type { RuntimeSheet } from './sheet.ts';
import type { StyleRoot, StyleRoots } from './types.ts';
import { WeakList } from './weak-list.ts';

/** `styleRoots`, with the member that themes use. */
export interface ObservableRoots extends StyleRoots {
  /** Each is told of a root that has been added or deleted. */
  _listeners: Set<(root: StyleRoot, isMember: boolean) => void>;
}

/** The imported sheets and their places. */
export const imported = new Map<RuntimeSheet, number>();

const members = new WeakList<StyleRoot>();
if (globalThis.document) members.add(document);

/** Gives an imported sheet its place in every root or, with no place, takes it out of them. */
export function setImported(sheet: RuntimeSheet, order?: number): void {
  if (order === undefined) imported.delete(sheet);
  else imported.set(sheet, order);
  for (const node of members)
    rootOf(node).hold(sheet, imported.has(sheet) ? sheet : undefined, order);
}

function setMember(value: StyleRoot, isMember: boolean): boolean {
  const root = rootOf(value);
  if (members.has(root.node) === isMember) return false;
  members[isMember ? 'add' : 'delete'](root.node);
  for (const [sheet, order] of imported) root.hold(sheet, isMember ? sheet : undefined, order);
  for (const listener of observableRoots._listeners) listener(root.node, isMember);
  return true;
}

export const observableRoots: ObservableRoots = {
  _listeners: new Set(),
  add(root) {
    setMember(root, true);
    return this;
  },
  delete: (root) => setMember(root, false),
  has: (root) => members.has(normalizeRoot(root)),
  get size() {
    return [...members].length;
  },
  [Symbol.iterator]: () => members[Symbol.iterator](),
};

/** The roots that get every imported sheet. It starts with the document. */
export const styleRoots: StyleRoots = observableRoots;
