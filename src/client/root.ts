import { canAdoptIn } from './constructed.ts';
import { createElement } from './elements.ts';
import { documentOf, hostOf, isStyleRoot, normalize } from './nodes.ts';
import { roots, watch, type ObservedRoot } from './observer.ts';
import { options } from './options.ts';
import { isBefore, type Place } from './order.ts';
import type { Placed } from './placement.ts';
import { remove } from './remove.ts';
import type { StyleRoot } from './types.ts';
import { upsert } from './upsert.ts';

/** The sheets of one document, shadow root or element. */
export class Root implements ObservedRoot {
  readonly node: StyleRoot;
  readonly ref: WeakRef<Root> = new WeakRef(this);
  /** The sheets that are claimed in this root, in cascade order. */
  readonly list: Placed[] = [];
  #needingElements = new Set<Placed>();
  /** The root's document and tree at the last update, to detect that it has moved. */
  #owner: Document;
  #tree: Node;
  #sentinel?: Element;

  constructor(node: StyleRoot) {
    this.node = node;
    this.#owner = documentOf(node);
    this.#tree = node.getRootNode();
    roots.add(this.ref);
  }

  /**
   * Whether sheets are adopted here. Adopted sheets override all elements, so to keep the order
   * none is adopted while any sheet needs an element.
   */
  get canAdopt(): boolean {
    const { node } = this;
    const isWanted = !!hostOf(node) && options.adopt !== false && !this.#needingElements.size;
    return isWanted && canAdoptIn(documentOf(node));
  }

  /** Records whether `item` needs an element, and updates the others if `canAdopt` changes. */
  setNeedsElement(item: Placed, needsElement: boolean): void {
    const couldAdopt = this.canAdopt;
    if (needsElement) this.#needingElements.add(item);
    else this.#needingElements.delete(item);
    if (couldAdopt === this.canAdopt) return;
    for (const other of this.list) if (other !== item) other.update();
  }

  /** Moves `item` to `place` in the list, or out of it. Returns whether its index has changed. */
  move(item: Placed, place: Place | undefined): boolean {
    const from = remove(this.list, item);
    item.place = place;
    if (!place) return true;
    if (!this.list.length) {
      // A root without sheets may have moved unnoticed, so observe its present ancestors.
      watch(this.node);
      queueMicrotask(() => this.update());
    }
    const to = this.list.findLastIndex((other) => !isBefore(place, other.place!)) + 1;
    this.list.splice(to, 0, item);
    return from !== to;
  }

  update(force?: boolean): void {
    const { node, list } = this;
    const hasMoved = this.#owner !== documentOf(node) || this.#tree !== node.getRootNode();
    // Links are always updated: one that was moved reloads, and loses the media set on its sheet.
    const mayBeLost = ({ element }: Placed): boolean =>
      !!element && (!!element.href || !node.contains(element));
    if (force || hasMoved || list.some(mayBeLost)) for (const item of list) item.update();

    this.#owner = documentOf(node);
    this.#tree = node.getRootNode();
    if (hostOf(node) && list.length && !node.isConnected) this.#awaitConnection();
  }

  /**
   * Updates the root when its detached host is connected. No observer sees a host enter another
   * document, but an empty `<style>` in the root then fires `load`.
   */
  #awaitConnection(): void {
    if (this.#sentinel?.parentNode) return;
    const sentinel = createElement(this.#owner);
    // Where a policy blocks the element, the event is `error`.
    sentinel.onload = sentinel.onerror = () => {
      sentinel.remove();
      watch(this.node);
      this.update();
    };
    this.#sentinel = sentinel;
    this.node.append(sentinel);
  }
}

const rootsByNode = new WeakMap<StyleRoot, Root>();

export function rootOf(node: StyleRoot): Root {
  if (!isStyleRoot(node)) throw new TypeError('A root is a Document, ShadowRoot or Element');
  return upsert(rootsByNode, normalize(node), (key) => new Root(key));
}
