import { owned } from '../copies.ts';
import { remove } from '../remove.ts';
import { upsert } from '../upsert.ts';
import { placeBetween, StyleTag } from './style-tag.ts';

/** With this `type`, a browser leaves a `<style>`'s own, unadapted text unapplied. */
const INERT_TYPE = 'text/styleroots';

const isCss = ({ type = '' }: HTMLStyleElement): boolean =>
  ['', 'text/css', INERT_TYPE].includes(type.toLowerCase());

/** Applies the `<style>`s in a widget's `head` and tree as sheets of its root, in their order. */
export class StyleTags {
  readonly #root: ShadowRoot;
  readonly #head: HTMLElement;
  readonly #tags = new WeakMap<Node, StyleTag>();
  /** The tags that are applied, in order: those in `head`, then those in the root. */
  readonly #applied: StyleTag[] = [];

  constructor(root: ShadowRoot, head: HTMLElement) {
    this.#root = root;
    this.#head = head;
  }

  /**
   * Applies, reorders or releases `<style>`s that were added, moved or removed. Returns those that
   * are in the widget now.
   */
  place(elements: HTMLStyleElement[]): HTMLStyleElement[] {
    for (const element of elements) this.#release(this.#tags.get(element));
    const present = elements
      .filter(isCss)
      .filter(
        (element) =>
          this.#head.contains(element) || (this.#root.contains(element) && !owned.has(element)),
      );
    for (const element of present)
      this.#apply(upsert(this.#tags, element, () => new StyleTag(element, this.#root)));
    return present;
  }

  /** Passes a change of an element's text or `media` to `StyleTag.read`. */
  read(element: Node, appended?: string): void {
    this.#tags.get(element)?.read(appended);
  }

  dispose(): void {
    while (this.#applied.length) this.#release(this.#applied.at(-1));
  }

  #apply(tag: StyleTag): void {
    const { element } = tag;
    const isInHead = this.#head.contains(element);
    const comesBefore = ({ element: other }: StyleTag): boolean =>
      this.#head.contains(other) === isInHead
        ? !!(other.compareDocumentPosition(element) & other.DOCUMENT_POSITION_FOLLOWING)
        : !isInHead;
    const index = this.#applied.findLastIndex(comesBefore) + 1;
    const place = placeBetween(this.#applied[index - 1]?.place, this.#applied[index]?.place);
    this.#applied.splice(index, 0, tag);
    if (!isInHead) {
      // `disabled` switches off the element's current sheet, and the `type` keeps the browser from
      // making a new one when the text changes.
      element.disabled = true;
      element.setAttribute('type', INERT_TYPE);
    }
    tag.read();
    tag.moveTo(place);
  }

  #release(tag?: StyleTag): void {
    if (!tag?.place) return;
    tag.moveTo();
    remove(this.#applied, tag);
    if (tag.element.getAttribute('type') === INERT_TYPE) tag.element.removeAttribute('type');
  }
}
