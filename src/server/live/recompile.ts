import type { Sheet } from '../compile/link/link.ts';
import { displayPath } from '../compile/support/paths.ts';
import type { SheetSource } from '../compile/read/source.ts';
import type { StyleError } from '../compile/errors/style-error.ts';
import type { Logger } from '../store/logger.ts';
import type { SheetStore } from '../store/store.ts';

export interface Recompiled {
  source: SheetSource;
  before: Sheet | undefined;
  /** Undefined if the sheet fails to compile, or its file is deleted. */
  after: Sheet | undefined;
}

const NAMES_SHOWN = 3;

/** Recompiles the sheets in use that each save touches, and logs one line for it. */
export function recompileOnChange(
  store: SheetStore,
  logger: Logger,
  onResult?: (result: Recompiled) => void,
): void {
  const goneKeys = new Set<string>();
  const loggedSheets = new WeakSet<Sheet>();

  /** Resolves with whether the pages that have this sheet will see a change. */
  async function recompile(source: SheetSource): Promise<boolean> {
    const before = store.lastGood(source);
    const wasGone = goneKeys.delete(source.key);
    if (!store.exists(source)) {
      goneKeys.add(source.key);
      if (!wasGone) onResult?.({ source, before, after: undefined });
      return !wasGone && !!before;
    }
    const after = await store.get(source).catch((error: StyleError) => {
      if (store.exists(source)) store.reporter.failed(source.key, error);
      return undefined;
    });
    onResult?.({ source, before, after });
    // Overlapping saves can give the same compiled sheet, which is logged only once.
    if (!after || loggedSheets.has(after)) return false;
    loggedSheets.add(after);
    return wasGone || after.hash !== before?.hash;
  }

  store.onChange(async ({ files: paths, since }) => {
    // A saved sheet is compiled even if unused, so that its errors are logged and types written.
    const sources = store
      .unsettled()
      .filter((each) => store.isInUse(each) || paths.includes(each.file));
    const isNews = await Promise.all(sources.map(recompile));
    const changed = sources.filter((_, index) => isNews[index]);
    const count = changed.length;
    if (count === 0) return;
    const verb = changed.some((source) => store.exists(source)) ? 'updated' : 'removed';
    // Real paths are logged, since a symbolic link or letter case can give one file several paths.
    const files = [...new Set(paths.map((each) => store.inputs().look(each).real))];
    const more = files.length > NAMES_SHOWN ? ` and ${files.length - NAMES_SHOWN} more` : '';
    const names = files.slice(0, NAMES_SHOWN).map(displayPath).join(', ') + more;
    logger.info(
      `${names}: ${verb} ${count} ${count === 1 ? 'sheet' : 'sheets'} in ${Math.round(performance.now() - since)} ms`,
    );
  });
}
