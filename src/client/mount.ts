import { SHEET_ATTRIBUTE } from '../shared/record.ts';
import { owned, peersOf, type Peer } from './copies.ts';
import {
  createElement,
  findTags,
  inOrder,
  isLink,
  NO_MEDIA,
  whenLoaded,
  type SheetElement,
} from './elements.ts';
import { watchForRemoval } from './observer.ts';
import { options } from './options.ts';
import { FIRST_THEME, HOISTED } from './order.ts';
import type { Root } from './root.ts';
import type { RuntimeSheet } from './sheet.ts';

/** One sheet in one root: an element, an adopted sheet, or nothing while it has nothing to add. */
export class Mount implements Peer {
  /** Who wants the sheet here, and at which place. The earliest place counts. */
  readonly claims = new Map<object, number>();
  readonly sheet: RuntimeSheet;
  order = Infinity;
  signature?: string;
  element?: SheetElement;
  adopted?: CSSStyleSheet;
  /** Settles with the load of a `<link>` that this mount made. */
  loading?: Promise<unknown>;
  #root: Root;
  #peers: Set<Peer>;
  #text?: string;
  #hoistedTo?: Document | false;
  #unhoist?: (() => void) | false;

  constructor(root: Root, sheet: RuntimeSheet) {
    this.#root = root;
    this.sheet = sheet;
    this.#peers = peersOf(root.node, sheet.id).add(this);
  }

  /** Makes the root show the sheet as it is now. `moved` says that its place has changed. */
  sync(moved?: boolean): void {
    const { sheet, claims } = this;
    const root = this.#root;
    const isWanted = claims.size > 0 && !sheet.isRemoved;
    const isHoisted = this.order >= HOISTED;
    if (isWanted && (root.inShadow || (sheet.draft && root.node !== document))) sheet.requestText();
    const shadow = root.inShadow || isHoisted ? sheet.shadowCss(root.document) : undefined;
    const text = isHoisted ? shadow?.hoisted : (shadow?.css ?? sheet.documentCss(root.document));

    const previous = this.signature;
    const signature = `${sheet.activeMedia}{${(!isHoisted && sheet.href) || text}`;
    this.signature = undefined;
    const applies =
      isWanted &&
      ![...this.#peers].some((peer) => peer.signature === signature) &&
      (!!this.adopted || !sheet.isAdoptedBy(root.node));
    if (applies) {
      this.signature = signature;
      this.#show(text, isHoisted, !!shadow?.hasImports, moved);
    } else {
      this.#clear();
      root.requireElements(this, false);
    }

    const hoistTo =
      isWanted && root.inShadow && options.hoist !== false && !!shadow?.hoisted && root.document;
    if (hoistTo !== this.#hoistedTo) {
      if (this.#unhoist) this.#unhoist();
      this.#hoistedTo = hoistTo;
      this.#unhoist = hoistTo && root.hoist(sheet);
    }

    if (!claims.size) this.#peers.delete(this);
    if (this.signature === previous) return;
    // Another copy of the runtime may have relied on this mount for an equal sheet.
    for (const peer of this.#peers) if (peer !== this && !peer.signature) peer.sync();
  }

  #show(text: string | undefined, isHoisted: boolean, hasImports: boolean, moved?: boolean): void {
    const { sheet } = this;
    const root = this.#root;
    const isPresent = (element?: Node): boolean => root.node.contains(element ?? null);
    const tags = [sheet.id, sheet.path, sheet.href]
      .flatMap((key) => (isHoisted ? [] : (findTags(root.node).get(key) ?? [])))
      .filter((tag) => isPresent(tag) && !owned.has(tag));

    // A link to a URL sheet is kept for as long as it serves: moving or remaking it loads it again.
    const hasText = text !== undefined;
    const link = [this.element, ...tags].find(
      (element) =>
        sheet.href &&
        isLink(element) &&
        isPresent(element) &&
        (!hasText || (element.sheet && !root.inShadow && !isHoisted)),
    );
    if (!hasText && !link && root.inShadow && !sheet.isOpaque) return;

    if (root.requireElements(this, !hasText || hasImports)) return this.sync(moved);
    if (root.adopts) {
      const constructed = sheet.constructedFor(root.document);
      if (moved || constructed !== this.adopted) {
        this.#clear();
        root.adopt(this, (this.adopted = constructed));
      }
    } else {
      const reusable = hasText && !isLink(this.element) && this.element;
      const element =
        link || reusable || createElement(root.document, hasText ? undefined : sheet.href);
      if (element !== this.element) {
        this.#clear();
        this.element = element;
        owned.add(element);
        if (isLink(element) && !link) (this.loading = whenLoaded(element)).catch(() => {});
      }
      if (element.media !== sheet.activeMedia) element.media = sheet.activeMedia;
      if (!link) {
        if (isHoisted) element.removeAttribute(SHEET_ATTRIBUTE);
        else element.setAttribute(SHEET_ATTRIBUTE, sheet.id);
        if (hasText && text !== this.#text) element.textContent = this.#text = text;
      }
      if (moved || !isPresent(element) || tags.includes(element)) this.#place(element, tags[0]);
      watchForRemoval(element);
    }
    for (const tag of tags) if (tag !== this.element) tag.remove();
  }

  #place(element: SheetElement, tag?: SheetElement): void {
    const root = this.#root;
    if (isLink(element) && root.node.contains(element)) return root.arrangeAround(this);
    const previous = root.neighbour(this, -1, 'element');
    if (this.order <= FIRST_THEME + 1) {
      return previous ? previous.after(element) : root.container.prepend(element);
    }
    const next = root.neighbour(this, 1, 'element');
    const tagFits = tag && inOrder(previous, tag) && inOrder(tag, next);
    const anchor = tagFits ? tag : next;
    if (anchor) anchor.before(element);
    else root.container.append(element);
  }

  #clear(): void {
    const { element, adopted } = this;
    if (adopted) this.#root.disown(adopted);
    if (isLink(element) && this.sheet.keepsLinks) {
      element.media = NO_MEDIA;
      owned.delete(element);
    } else element?.remove();
    this.element = this.adopted = this.loading = this.#text = undefined;
  }
}
