import { createElement, inOrder, isLink, type SheetElement } from './elements.ts';
import { Mount } from './mount.ts';
import { hostOf, roots, watchForRemoval } from './observer.ts';
import { HOISTED } from './order.ts';
import type { RuntimeSheet } from './sheet.ts';
import type { StyleRoot } from './types.ts';
import { upsert } from './upsert.ts';

const rootsByNode = new WeakMap<StyleRoot, Root>();
const whenCollected = new FinalizationRegistry<() => void>((release) => release());

/** The node that stands for a root: the document for its head, else the node itself. */
export function normalizeRoot(node: StyleRoot): StyleRoot {
  return node && node === node.ownerDocument?.head ? node.ownerDocument : node;
}

export function rootOf(value: StyleRoot): Root {
  const node = normalizeRoot(value);
  // By node type, because the classes of an iframe are not this window's.
  if (!node || !(node.nodeType === 1 || node.nodeType === 9 || hostOf(node))) {
    throw new TypeError(`A style root is a Document, a ShadowRoot or an Element, not ${node}`);
  }
  return upsert(rootsByNode, node, () => new Root(node));
}

/** The sheets of one document, shadow root or element, in order. */
export class Root {
  readonly node: StyleRoot;
  readonly mounts = new Map<RuntimeSheet, Mount>();
  /** The holds that `attach` has made, and how many calls share each. */
  readonly attachments = new Map<RuntimeSheet, { count: number; order: number }>();
  document!: Document;
  inShadow!: boolean;
  #ordered: Mount[] = [];
  #holds = new Map<object, [sheet: RuntimeSheet, order: number, reached: RuntimeSheet[]]>();
  #needingElements = new Set<Mount>();
  #sentinel?: SheetElement;

  constructor(node: StyleRoot) {
    this.node = node;
    this.#locate();
    roots.add(this);
    if (!hostOf(node)) return;
    watchForRemoval(node);
    if (!node.isConnected) queueMicrotask(() => this.repair());
  }

  /** Where new elements go. */
  get container(): ParentNode {
    const node = this.node;
    return node === this.document ? (node.head ?? node.documentElement) : node;
  }

  /** Adopted sheets beat all elements, so one sheet that needs an element makes all use them. */
  get adopts(): boolean {
    const canAdopt = this.inShadow && 'adoptedStyleSheets' in this.node;
    return canAdopt && !!this.document.defaultView && !this.#needingElements.size;
  }

  /** Sets what a key holds here: a sheet and its imports at a place or, with no sheet, nothing. */
  hold(key: object, sheet?: RuntimeSheet, order = 0): void {
    const before = this.#holds.get(key)?.[2] ?? [];
    const reached = [...(sheet?.withImports() ?? [])];
    if (sheet) this.#holds.set(key, [sheet, order, reached]);
    else this.#holds.delete(key);
    reached.forEach((each, index) => this.#claim(each, key, order + index / reached.length));
    for (const each of before) if (!reached.includes(each)) this.#claim(each, key);
  }

  /** Brings every hold up to date with what its sheet imports. */
  renewHolds(): void {
    for (const [key, [sheet, order]] of this.#holds) this.hold(key, sheet, order);
  }

  /** Lends a sheet's document-only rules to this root's document, until undone or collected. */
  hoist(sheet: RuntimeSheet): () => void {
    const release = rootOf(this.document).#holdHoisted(sheet);
    whenCollected.register(this, release);
    return release;
  }

  // A method of the document's root, so that the closure does not keep the shadow root alive.
  #holdHoisted(sheet: RuntimeSheet): () => void {
    const key = {};
    this.#claim(sheet, key, HOISTED);
    return () => this.#claim(sheet, key);
  }

  #claim(sheet: RuntimeSheet, key: object, place?: number): void {
    const ordered = this.#ordered;
    const mount = upsert(this.mounts, sheet, () => new Mount(this, sheet));
    if (place === undefined) mount.claims.delete(key);
    else mount.claims.set(key, place);
    const order = Math.min(...mount.claims.values());
    if (!mount.claims.size) this.mounts.delete(sheet);
    else if (order === mount.order) return;

    const from = mount.order === Infinity ? -1 : ordered.lastIndexOf(mount);
    if (from >= 0) ordered.splice(from, 1);
    let to = ordered.length;
    while (to && ordered[to - 1]!.order > order) to--;
    if (mount.claims.size) ordered.splice(to, 0, mount);
    mount.order = order;
    mount.sync(from !== to);
  }

  sync(): void {
    for (const mount of this.#ordered) mount.sync();
  }

  /** Brings the sheets back after their elements were removed, or the root changed documents. */
  repair(force?: boolean): void {
    const { node } = this;
    const isLost = ({ element }: Mount): boolean => !!element && !node.contains(element);
    if (this.#locate() || force || (!this.adopts && this.#ordered.some(isLost))) this.sync();
    if (node.isConnected || !hostOf(node) || !this.mounts.size) return;

    // No observer sees a detached host enter another document, but a <style> in it fires `load`.
    const sentinel = (this.#sentinel ??= createElement(this.document));
    sentinel.onload = sentinel.onerror = () => {
      sentinel.remove();
      watchForRemoval(node);
      this.repair();
    };
    if (!sentinel.parentNode) node.append(sentinel);
  }

  /** Notes where the root is now, and tells whether that has changed. */
  #locate(): boolean {
    const { node, document, inShadow } = this;
    this.document = node.ownerDocument ?? (node as Document);
    this.inShadow = !!hostOf(node.getRootNode());
    return this.document !== document || this.inShadow !== inShadow;
  }

  /** Tells whether the root has changed between elements and adopted sheets because of this. */
  requireElements(mount: Mount, isRequired: boolean): boolean {
    const adopted = this.adopts;
    this.#needingElements[isRequired ? 'add' : 'delete'](mount);
    if (adopted === this.adopts) return false;
    for (const other of this.#ordered) if (other !== mount) other.sync();
    return true;
  }

  /** The nearest element or adopted sheet after (1) or before (-1) a mount. */
  neighbour<Kind extends 'element' | 'adopted'>(
    mount: Mount,
    step: 1 | -1,
    kind: Kind,
  ): Mount[Kind] | undefined {
    const ordered = this.#ordered;
    for (let index = ordered.lastIndexOf(mount) + step; ordered[index]; index += step) {
      const other = ordered[index]!;
      if (other[kind] && (other.adopted || this.node.contains(other.element!))) return other[kind];
    }
  }

  /** A link would load again if it moved, so the `<style>`s move to their side of it. */
  arrangeAround(mount: Mount): void {
    const link = mount.element!;
    const later: Node[] = [];
    for (const { element, order } of this.#ordered) {
      if (!element || isLink(element)) continue;
      if (order < mount.order && inOrder(link, element)) link.before(element);
      if (order > mount.order && inOrder(element, link)) later.push(element);
    }
    link.after(...later);
  }

  adopt(mount: Mount, constructed: CSSStyleSheet): void {
    const adopted = (this.node as ShadowRoot).adoptedStyleSheets;
    const next = this.neighbour(mount, 1, 'adopted');
    const index = next ? adopted.lastIndexOf(next) : -1;
    if (index < 0) adopted.push(constructed);
    else adopted.splice(index, 0, constructed);
  }

  disown(constructed: CSSStyleSheet): void {
    const adopted = (this.node as ShadowRoot).adoptedStyleSheets;
    const index = adopted.lastIndexOf(constructed);
    if (index >= 0) adopted.splice(index, 1);
  }
}
