import { type Cascade, inFull } from './cascade.ts';

const indexesOf = <Item>(items: Iterable<Item>): Map<Item, number> =>
  new Map([...items].map((item, index) => [item, index]));

/** The positions of the sheets that a build ships: in the common order, and on each page. */
export class Ranks<Page, Sheet> {
  /** The shipped sheets in the common order. Those that no page imports come last. */
  readonly order: Sheet[];
  readonly #common: Map<Sheet, number>;
  readonly #byPage = new Map<Page, Map<Sheet, number>>();

  constructor({ pages, common }: Cascade<Page, Sheet>, shipped: Set<Sheet>) {
    const isShipped = (sheet: Sheet): boolean => shipped.has(sheet);
    this.order = [...new Set([...common.filter(isShipped), ...shipped])];
    this.#common = indexesOf(this.order);
    for (const [page, order] of pages)
      this.#byPage.set(page, indexesOf(inFull(order).filter(isShipped)));
  }

  /**
   * Returns the position of `sheet` on `page`, or in the common order if no page is given. A sheet
   * that the page lacks comes after all of the page's own.
   */
  of(sheet: Sheet, page?: Page): number {
    const own = this.#byPage.get(page as Page);
    return own?.get(sheet) ?? (own?.size ?? 0) + this.#common.get(sheet)!;
  }

  /** The shipped sheets that a page imports, in its order. */
  on(page: Page): Sheet[] {
    return [...this.#byPage.get(page)!.keys()];
  }

  isOn(page: Page, sheet: Sheet): boolean {
    return !!this.#byPage.get(page)?.has(sheet);
  }

  /**
   * True if every page has `second` right after `first`, or has neither, so they can share a file.
   */
  areNeighbours(first: Sheet, second: Sheet): boolean {
    for (const ranks of this.#byPage.values()) {
      const rank = ranks.get(first);
      if (ranks.get(second) !== (rank === undefined ? undefined : rank + 1)) return false;
    }
    return true;
  }
}
