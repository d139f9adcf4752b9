// This file is bundled apart from the core runtime, so it imports values only from `index.ts`.
import { sheets } from './index.ts';
import type { RuntimeSheet } from './sheet.ts';
import type { RuntimeSheets } from './sheets.ts';
import type { Sheet, SheetGroup } from './types.ts';

/** A `SheetGroup` with the method by which generated code fills it. */
export interface RuntimeGroup extends SheetGroup {
  /** Replaces the group's sheets, in this order, in every root that it is attached to. */
  _set(members: Sheet[]): void;
}

export function createGroup(): RuntimeGroup {
  // A group is a blank sheet that imports its members, because a sheet's imports already stay
  // together at its place and follow it into every root.
  const block = (sheets as RuntimeSheets)._createBlank();
  const whenReady = async (): Promise<void> => {
    await Promise.all(block.imports.map((sheet) => sheet.ready));
  };

  return {
    attach: block.attach,
    get ready() {
      return whenReady();
    },
    [Symbol.iterator]: () => block.imports.values(),
    _set(members) {
      block.imports = [...new Set(members as RuntimeSheet[])];
      block._update();
    },
  };
}
