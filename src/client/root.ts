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
  /** In cascade order. */
  readonly list: Placed[] = [];
  #needingElements = new Set<Placed>();
  /** Where the root was when it was last updated. */
  #owner: Document;
  #tree: Node;
  #sentinel?: Element;

  constructor(node: StyleRoot) {
    this.node = node;
    this.#owner = documentOf(node);
    this.#tree = node.getRootNode();
    roots.add(this.ref);
  }

  /** Adopted sheets beat all elements, so none is adopted while one sheet needs an element. */
  get canAdopt(): boolean {
    const { node } = this;
    const isWanted = !!hostOf(node) && options.adopt !== false && !this.#needingElements.size;
    return isWanted && canAdoptIn(documentOf(node));
  }

  /** The first sheet that needs an element makes the others change over; the last, change back. */
  setNeedsElement(item: Placed, needsElement: boolean): void {
    const couldAdopt = this.canAdopt;
    if (needsElement) this.#needingElements.add(item);
    else this.#needingElements.delete(item);
    if (couldAdopt === this.canAdopt) return;
    for (const other of this.list) if (other !== item) other.update();
  }

  /** Gives a sheet a place in the list, or none. Tells whether its neighbours have changed. */
  move(item: Placed, place: Place | undefined): boolean {
    const from = remove(this.list, item);
    item.place = place;
    if (!place) return true;
    if (!this.list.length) {
      // A root that has no sheets is not followed, and may have gone anywhere since.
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
    // A link that has moved loads again, and forgets the media that its sheet was given.
    const mayBeLost = ({ element }: Placed): boolean =>
      !!element && (!!element.href || !node.contains(element));
    if (force || hasMoved || list.some(mayBeLost)) for (const item of list) item.update();

    this.#owner = documentOf(node);
    this.#tree = node.getRootNode();
    if (hostOf(node) && list.length && !node.isConnected) this.#awaitConnection();
  }

  /** No observer sees a detached host enter another document, but a `<style>` in it fires `load`. */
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
