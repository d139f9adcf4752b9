import path from 'node:path';
import { formatWarning } from '../compile/errors/style-error.ts';
import { describeTheme, themesOf } from '../compile/themes/options.ts';
import type { SheetStore } from './store.ts';

/** After this long with no new sheet, a page is assumed to have asked for all of its sheets. */
const QUIET_MS = 3000;

/**
 * Follows a store's sheets. Returns a function that warns, once, if none of them has loaded the
 * first file of `sassThemes`. A server never knows that it has seen all its sheets, so with
 * `isServer` it also warns after a pause.
 */
export function watchThemeUse(store: SheetStore, isServer: boolean): () => void {
  const { root, sassThemes } = store.settings;
  if (!sassThemes) return () => {};
  let isUsed = false;
  let timer: NodeJS.Timeout | undefined;
  const warnIfUnused = (): void => {
    if (isUsed) return;
    const first = themesOf(sassThemes)[0]!;
    const message = `No stylesheet has loaded ${describeTheme(first)}, so "sassThemes" has no effect. Load it with @use or @import.`;
    store.reporter.warnOnce(formatWarning({ file: path.resolve(root, first.file), message }));
  };
  const onPause = (): void => {
    // A sheet that is broken, or still being compiled, may be the one that loads the file.
    if (store.unsettled().length === 0) warnIfUnused();
  };
  store.onSheet(({ unit }) => {
    isUsed ||= !!unit.themes;
    clearTimeout(timer);
    if (isServer && !isUsed) timer = setTimeout(onPause, QUIET_MS).unref();
  });
  return warnIfUnused;
}
