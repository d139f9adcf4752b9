import { rm } from 'node:fs/promises';
import { displayPath } from '../compile/support/paths.ts';
import { MODULE_FILE, viteIdOf } from '../compile/read/source.ts';
import { messageOf } from '../compile/errors/style-error.ts';
import type { SheetStore } from '../store/store.ts';
import { isOrphan, syncDeclarations, wantsDeclarations } from './declarations.ts';

/**
 * Calls `getJSON`, and writes the `.d.ts` for `generateSourceTypes`, for each new version of a CSS
 * Module. It also deletes the `.d.ts` of a deleted module.
 */
export function writeSideOutputs(store: SheetStore): void {
  const { getJSON, generateSourceTypes, exportMode } = store.settings.modules || {};
  store.onChange(({ files }) => {
    if (!generateSourceTypes) return;
    const written = files.filter((file) => MODULE_FILE.test(file)).map((file) => `${file}.d.ts`);
    for (const file of written.filter(isOrphan))
      rm(file).catch(({ code }) => store.reporter.warnOnce(`Cannot delete ${file} (${code}).`));
  });
  store.onSheet((sheet) => {
    const { file, isScoped } = sheet.source;
    const id = viteIdOf(sheet.source);
    // `getJSON` may be async. Nothing awaits it, so a rejection becomes a warning.
    Promise.resolve(isScoped && getJSON?.(id, sheet.classes, id)).catch((error) =>
      store.reporter.warnOnce(`getJSON failed for ${displayPath(file)}: ${messageOf(error)}`),
    );
    if (!generateSourceTypes || !wantsDeclarations(sheet)) return;
    try {
      syncDeclarations(sheet, exportMode, true);
    } catch (error) {
      store.reporter.warnOnce(
        `Cannot write ${file}.d.ts (${(error as NodeJS.ErrnoException).code}).`,
      );
    }
  });
}
