import { openStore } from '../open-store.ts';
import type { StyleServerOptions } from '../options.ts';
import type { SheetStore } from '../store/store.ts';

/** Opens a `SheetStore` for `run`, and closes it afterwards. Even Ctrl-C leaves no Sass process. */
export async function withStore(
  options: StyleServerOptions,
  run: (store: SheetStore) => Promise<void>,
): Promise<void> {
  const store = openStore(options);
  exitOnSignal();
  await run(store).finally(() => store.close());
}

/**
 * Calls `close` and then `process.exit` on SIGINT and SIGTERM. By default those signals end Node
 * without running its `exit` handlers, one of which stops the Sass process.
 */
export function exitOnSignal(close: () => Promise<void> = async () => {}): void {
  for (const [signal, status] of [
    ['SIGINT', 130],
    ['SIGTERM', 143],
  ] as const) {
    process.once(signal, () => void close().finally(() => process.exit(status)));
  }
}
