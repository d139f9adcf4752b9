import path from 'node:path';
import type { Rollup } from 'vite';
import { filesOf, type Sheet, withImports } from '../compile/link/link.ts';
import { toSlashes } from '../compile/support/paths.ts';
import type { SheetSource } from '../compile/read/source.ts';
import type { SheetStore } from '../store/store.ts';
import { toViteError } from './session.ts';

export function watchFiles(context: Rollup.PluginContext, files: string[]): void {
  for (const file of new Set(files)) context.addWatchFile(toSlashes(path.resolve(file)));
}

/**
 * Compiles a sheet as it is on disk now, and adds its files to the bundler's or Vitest's watcher.
 * The files are added even if the sheet fails, so that mending one of them is noticed.
 */
export async function compileWatched(
  context: Rollup.PluginContext,
  store: SheetStore,
  source: SheetSource,
): Promise<Sheet> {
  const watch = (files: string[]): void => watchFiles(context, [source.file, ...files]);
  if (source.request) store.forget(source);
  try {
    const sheet = await store.getCurrent(source);
    watch(withImports([sheet]).flatMap(filesOf));
    return sheet;
  } catch (error) {
    watch([...store.filesReadBy(source), (error as { file?: string }).file ?? source.file]);
    throw toViteError(error);
  }
}
