import { canAdoptIn } from './constructed.ts';
import type { Mount } from './mount.ts';
import { documentOf, hasDom } from './nodes.ts';
import { HOISTED } from './order.ts';
import { rootOf } from './root.ts';
import type { RuntimeSheet } from './sheet.ts';
import { known } from './sheets.ts';
import type { Sheet, StyleRoot } from './types.ts';

/** The sheets that apply in a root, in cascade order, those adopted through `styleSheet` included. */
export function sheetsIn(root: StyleRoot = globalThis.document): Sheet[] {
  if (!hasDom()) return [];
  const { node, list } = rootOf(root);
  const adopted = (canAdoptIn(documentOf(node)) && (node as ShadowRoot).adoptedStyleSheets) || [];
  /** Each sheet's index in `adoptedStyleSheets`. Elements get -1, since they come before those. */
  const positions = new Map<RuntimeSheet, number>();
  for (const mount of list as Mount[]) {
    if (mount.place !== HOISTED)
      positions.set(mount.sheet as RuntimeSheet, adopted.indexOf(mount.adopted!));
  }
  for (const sheet of known.values()) {
    if (adopted.includes(sheet.adopted!)) positions.set(sheet, adopted.indexOf(sheet.adopted!));
  }
  // `known` leaves out the internal sheets that groups and widgets make.
  return [...positions.keys()]
    .filter((sheet) => known.has(sheet.id) && sheet.enabled && !sheet.isRemoved)
    .sort((a, b) => positions.get(a)! - positions.get(b)!);
}
