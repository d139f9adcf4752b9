// Puts a sheet at its place among the others of its root, and among the page's own tags.
import { isBefore, isFirstTheme, isImported, type Place } from './order.ts';
import { tagsOf, type SheetElement } from './page-tags.ts';
import type { StyleRoot } from './types.ts';

/** One sheet in a root's list, which is in cascade order. */
export interface Placed {
  /** Undefined while nothing claims the sheet. It is then not in the list. */
  place?: Place;
  element?: SheetElement;
  adopted?: CSSStyleSheet;
  /** Applies the sheet's current state to the root. `hasMoved` also positions it again. */
  update(hasMoved?: boolean): void;
}

/** Whether `first` precedes `second` in the DOM. True if either is missing. */
function inOrder(first?: Node, second?: Node): boolean {
  if (!first || !second) return true;
  return !!(first.compareDocumentPosition(second) & first.DOCUMENT_POSITION_FOLLOWING);
}

const after = (list: Placed[], item: Placed): Placed[] => list.slice(list.lastIndexOf(item) + 1);

/** Moves `<style>`s to the right side of a link, because the link would reload if it moved. */
function arrangeAroundLink(list: Placed[], link: Placed): void {
  for (const other of [...list].reverse()) {
    const [first, second] = isBefore(other.place!, link.place!) ? [other, link] : [link, other];
    if (!inOrder(first.element, second.element) && !other.element!.href) other.update(true);
  }
}

/**
 * Inserts an item's element at its place in the root. `pageTag` is the page's own tag for the same
 * sheet, whose position the element takes if the cascade order allows.
 */
export function placeElement(
  node: StyleRoot,
  list: Placed[],
  item: Placed,
  pageTag?: SheetElement,
): void {
  const element = item.element!;
  const place = item.place!;
  const isPresent = (other: Placed): boolean => !!other.element && node.contains(other.element);
  if (element.href && isPresent(item)) return arrangeAroundLink(list, item);

  const container = (node as Document).head ?? node;
  const previous = list.findLast((other) => isBefore(other.place!, place) && isPresent(other));
  const next = after(list, item).find(isPresent);
  const fits = (tag?: Element | null): tag is Element =>
    !!tag && node.contains(tag) && inOrder(previous?.element, tag) && inOrder(tag, next?.element);

  if (isFirstTheme(place)) {
    return previous ? previous.element!.after(element) : container.prepend(element);
  }
  if (fits(pageTag)) return pageTag.before(element);
  if (isImported(place)) {
    const { importsMark } = tagsOf(node);
    if (fits(importsMark)) return importsMark.before(element);
    // Imported sheets stay together, as in a build's file, so a style that a script appends
    // meanwhile overrides them all. The exception is a `previous` before `importsMark`: it may be a
    // link that the page's own styles follow.
    const isBeforeMark = importsMark && inOrder(previous?.element, importsMark);
    if (previous && isImported(previous.place!) && !isBeforeMark)
      return previous.element!.after(element);
  }
  if (next) next.element!.before(element);
  else container.append(element);
}

export function placeAdopted(node: ShadowRoot, list: Placed[], item: Placed): void {
  // The array is changed in place, because assigning a new one costs time for every sheet in it.
  const adopted = node.adoptedStyleSheets;
  const next = after(list, item).find((other) => other.adopted);
  adopted.splice(next ? adopted.lastIndexOf(next.adopted!) : adopted.length, 0, item.adopted!);
}
