import { createElement, type SheetElement } from './elements.ts';
import type { Mount } from './mount.ts';
import { hostOf, roots, watch } from './observer.ts';
import type { StyleRoot } from './types.ts';
import { upsert } from './upsert.ts';

/** The sheets of one document, shadow root or element. */
export interface Root {
  node: StyleRoot;
  ref: WeakRef<Root>;
  /** In cascade order. */
  mounts: Mount[];
  /** The mounts that need an element. Adopted sheets beat all elements, so then none adopts. */
  elements: Set<Mount>;
  /** Brings the sheets back after their elements were removed or the root was moved. */
  update(force?: boolean): void;
}

const rootsByNode = new WeakMap<StyleRoot, Root>();

export const documentOf = (node: StyleRoot): Document => node.ownerDocument ?? (node as Document);

/** The node that stands for a root: the document for its head, else the node itself. */
export const normalize = (node: StyleRoot): StyleRoot =>
  node && node === documentOf(node).head ? documentOf(node) : node;

const createRoot = (node: StyleRoot): Root => {
  let owner = documentOf(node);
  let tree = node.getRootNode();
  let sentinel: SheetElement | undefined;

  const update = (force?: boolean): void => {
    if (
      force ||
      owner !== documentOf(node) ||
      tree !== node.getRootNode() ||
      // A link that has moved loads again, and forgets the media that its sheet was given.
      mounts.find((mount) => mount.element && (mount.element.href || !node.contains(mount.element)))
    ) {
      for (const mount of mounts) mount.update();
    }
    owner = documentOf(node);
    tree = node.getRootNode();

    // No observer sees a detached host enter another document, but a <style> in it fires `load`.
    if (hostOf(node) && mounts[0] && !node.isConnected && !sentinel?.parentNode) {
      node.append((sentinel = createElement(owner)));
      sentinel.onload = () => {
        sentinel!.remove();
        watch(node);
        update();
      };
    }
  };

  const mounts: Mount[] = [];
  const root = { node, mounts, elements: new Set(), update } as Root;
  roots.add((root.ref = new WeakRef(root)));
  queueMicrotask(update);
  watch(node);
  return root;
};

export const rootOf = (node: StyleRoot): Root => {
  // By node type, because the classes of an iframe are not this window's.
  if (!node || !(node.nodeType === 1 || node.nodeType === 9 || hostOf(node))) {
    throw TypeError('A root is a Document, ShadowRoot or Element');
  }
  return upsert(rootsByNode, normalize(node), createRoot);
};
