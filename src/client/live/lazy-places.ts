import { SHEET_ATTRIBUTE } from '../../shared/record.ts';
import { precedes } from '../link-order.ts';
import type { RuntimeSheet } from '../sheet.ts';

const OTHER_STYLES = `head > :is(style, link[rel=stylesheet]):not([${SHEET_ATTRIBUTE}])`;

/**
 * In a build, a lazy chunk's link is appended to the head, and so follows the `<style>`s that scripts
 * have added by then. This gives lazy sheets that place in development.
 */
export class LazyPlaces {
  /** By sheet id: the last stylesheet tag, other than ours, that the head had at its import. */
  readonly #lastOthers = new Map<string, Element | undefined>();
  /** The ids of the sheets that the page imports only through `import()`. */
  #lazy = new Set<string>();

  noteImport({ id, imports }: RuntimeSheet): void {
    if (this.#lastOthers.has(id)) return;
    this.#lastOthers.set(id, [...document.querySelectorAll(OTHER_STYLES)].at(-1));
    for (const each of imports) this.noteImport(each);
    if (this.#lazy.has(id)) this.#arrange();
  }

  setLazy(ids: string[]): void {
    this.#lazy = new Set(ids);
    this.#arrange();
  }

  #arrange(): void {
    const elements = [...document.querySelectorAll(`head > style[${SHEET_ATTRIBUTE}]`)];
    const idOf = (element: Element): string => element.getAttribute(SHEET_ATTRIBUTE)!;
    // Finds the tag that each lazy sheet must follow. A build puts a link before those that are
    // later in the cascade, so a sheet takes the earliest tag of its own and of all later sheets.
    const follows = new Map<Element, Element>();
    let earliest: Element | undefined;
    for (const element of elements.filter((each) => this.#lazy.has(idOf(each))).reverse()) {
      const other = this.#lastOthers.get(idOf(element));
      if (!other?.isConnected) break;
      if (!earliest || precedes(other, earliest)) earliest = other;
      follows.set(element, earliest);
    }
    let previous: Element | undefined;
    for (const element of elements) {
      const other = follows.get(element);
      if (other && (!previous || precedes(previous, other))) previous = other;
      if (previous && precedes(element, previous)) previous.after(element);
      previous &&= element;
    }
  }
}
