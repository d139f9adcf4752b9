// Puts a mount's element at its place among those of the other mounts of its root.
import type { SheetElement } from './elements.ts';
import type { Mount } from './mount.ts';
import { FIRST_THEMES_END } from './order.ts';
import type { StyleRoot } from './types.ts';

/** Whether two nodes stand in this order. A missing node stands anywhere. */
const inOrder = (first?: Node, second?: Node): unknown =>
  !first || !second || first.compareDocumentPosition(second) & 4;

/** `tag` is the page's own tag for the sheet, whose place is kept where the order allows. */
export const placeElement = (
  node: StyleRoot,
  mounts: Mount[],
  mount: Mount,
  tag?: SheetElement,
): void => {
  const element = mount.element!;
  const place = mount.place!;
  const isPlaced = (each: Mount): unknown => each.element && node.contains(each.element);

  if (element.href && isPlaced(mount)) {
    // A link would load again if it moved, so the <style>s move to their side of it.
    for (const other of [...mounts].reverse()) {
      const isRight =
        other.place! < place ? inOrder(other.element, element) : inOrder(element, other.element);
      if (!(isRight || other.element!.href)) other.update(true);
    }
    return;
  }

  const container = (node as Document).head ?? node;
  const previous = mounts.findLast((other) => other.place! < place && isPlaced(other))?.element;
  const next = mounts.slice(mounts.lastIndexOf(mount) + 1).find(isPlaced)?.element;
  const anchor =
    place < FIRST_THEMES_END
      ? (previous?.nextSibling ?? container.firstChild)
      : tag && inOrder(previous, tag) && inOrder(tag, next)
        ? tag
        : next;
  if (anchor) anchor.before(element);
  else container.append(element);
};
