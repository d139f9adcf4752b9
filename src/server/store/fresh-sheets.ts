import { type Sheet, withImports } from '../compile/link/link.ts';
import { sheetId, type SheetSource } from '../compile/read/source.ts';
import { EVERY_PATH } from './changes.ts';
import type { SheetStore } from './store.ts';

export type SheetGetter = (source: SheetSource) => Promise<Sheet>;

/**
 * Gets sheets without trusting a watcher: all that a result was made from has been compared with
 * the disk since the call, installed packages included, and so has what other sheets had read first.
 */
export function freshSheets(store: SheetStore): SheetGetter {
  let changes = 0;
  store.onChange(() => changes++);

  /** Sheets that are asked for together have most of their paths in common, and share one look. */
  let next: { paths: Set<string>; done: Promise<void> } | undefined;
  function checkSoon(paths: string[]): Promise<void> {
    if (!next) {
      const all = new Set<string>();
      const done = new Promise((resolve) => process.nextTick(resolve)).then(() => {
        next = undefined;
        return store.check(all);
      });
      next = { paths: all, done };
    }
    for (const path of paths) next.paths.add(path);
    return next.done;
  }

  function pathsOf(sheet: Sheet): string[] {
    const naming = store.inputs();
    return withImports([sheet]).flatMap(({ source, unit }) => {
      sheetId(source.file, store.settings, naming);
      const records = [naming, unit.preprocessInputs, unit.processInputs];
      return records.flatMap((inputs) => [...inputs.collect((part) => part.seen.keys())]);
    });
  }

  return async (source) => {
    const checked = new Set<string>();
    /** Resolves with whether any of them was new to this call. */
    const check = async (paths: string[]): Promise<boolean> => {
      const unchecked = paths.filter((path) => !checked.has(path) && checked.add(path));
      await checkSoon(unchecked);
      return unchecked.length > 0;
    };
    const known = store.lastGood(source);
    await check(known ? pathsOf(known) : [source.file]);
    for (;;) {
      const changesBefore = changes;
      try {
        const sheet = await store.get(source);
        const mayBeStale = sheet !== known && (await check(pathsOf(sheet)));
        if (!mayBeStale || changes === changesBefore) return sheet;
      } catch (error) {
        // A failure does not tell what it read.
        if (!(await check([EVERY_PATH])) || changes === changesBefore) throw error;
      }
    }
  };
}
