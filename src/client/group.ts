// Bundled apart from the core, which it reaches only through its index.
import { sheets } from './index.ts';
import type { RuntimeSheet } from './sheet.ts';
import type { RuntimeSheets } from './sheets.ts';
import type { Sheet, SheetGroup } from './types.ts';

/** A group, with the member that generated code uses. */
export interface RuntimeGroup extends SheetGroup {
  /** Makes these, in this order, the group's sheets in every root that it is attached to. */
  _set(members: Sheet[]): void;
}

export function createGroup(): RuntimeGroup {
  // A sheet's imports stand as one block at its place, and follow it from root to root.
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
