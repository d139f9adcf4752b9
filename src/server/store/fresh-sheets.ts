import { type Sheet, withImports } from '../compile/link/link.ts';
import { sheetId, type SheetSource } from '../compile/read/source.ts';
import { EVERY_PATH } from './changes.ts';
import type { SheetStore } from './store.ts';

export type SheetGetter = (source: SheetSource) => Promise<Sheet>;

/**
 * Returns a function that gets sheets without trusting a watcher. Every path that a sheet was made
 * from is compared with the disk during the call, including installed packages and paths that were
 * cached for other sheets.
 */
export function freshSheets(store: SheetStore): SheetGetter {
  let changes = 0;
  store.onChange(() => changes++);

  /**
   * The next check of the disk. Sheets asked for in one tick share it, as most paths are common.
   */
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
    const idInputs = store.inputs();
    return withImports([sheet]).flatMap(({ source, unit }) => {
      sheetId(source.file, store.settings, idInputs);
      const records = [idInputs, unit.preprocessInputs, unit.processInputs];
      return records.flatMap((inputs) => [...inputs.collect((part) => part.seen.keys())]);
    });
  }

  return async (source) => {
    const checked = new Set<string>();
    /** Checks the paths that this call has not checked yet, and returns true if there were any. */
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
        // An error does not list the files that were read, so every known path is checked.
        if (!(await check([EVERY_PATH])) || changes === changesBefore) throw error;
      }
    }
  };
}
