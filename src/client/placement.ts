// Puts a sheet at its place among the others of its root, and among the page's own tags.
import { isBefore, isFirstTheme, isImported, type Place } from './order.ts';
import { tagsOf, type SheetElement } from './page-tags.ts';
import type { StyleRoot } from './types.ts';

/** One sheet in a root's list, which is in cascade order. */
export interface Placed {
  /** Undefined while it has no users, and so is not in the list. */
  place?: Place;
  element?: SheetElement;
  adopted?: CSSStyleSheet;
  /** Makes the root show the sheet as it is now. `hasMoved` has it put at its place again. */
  update(hasMoved?: boolean): void;
}

/** Whether two nodes stand in this order. A missing node stands anywhere. */
function inOrder(first?: Node, second?: Node): boolean {
  if (!first || !second) return true;
  return !!(first.compareDocumentPosition(second) & first.DOCUMENT_POSITION_FOLLOWING);
}

const after = (list: Placed[], item: Placed): Placed[] => list.slice(list.lastIndexOf(item) + 1);

/** A link would load again if it moved, so the `<style>`s move to their side of it. */
function arrangeAroundLink(list: Placed[], link: Placed): void {
  for (const other of [...list].reverse()) {
    const [first, second] = isBefore(other.place!, link.place!) ? [other, link] : [link, other];
    if (!inOrder(first.element, second.element) && !other.element!.href) other.update(true);
  }
}

/** `pageTag` is the page's own tag for the sheet, whose position is kept where the order allows. */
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
    // Imports stay together, as in a build's file, so what a script appends meanwhile wins.
    // Before the mark, the previous one may be a link that the page's own styles follow.
    const isBeforeMark = importsMark && inOrder(previous?.element, importsMark);
    if (previous && isImported(previous.place!) && !isBeforeMark)
      return previous.element!.after(element);
  }
  if (next) next.element!.before(element);
  else container.append(element);
}

export function placeAdopted(node: ShadowRoot, list: Placed[], item: Placed): void {
  // The array is changed in place: assigning it anew costs as much as all that is in it.
  const adopted = node.adoptedStyleSheets;
  const next = after(list, item).find((other) => other.adopted);
  adopted.splice(next ? adopted.lastIndexOf(next.adopted!) : adopted.length, 0, item.adopted!);
}
