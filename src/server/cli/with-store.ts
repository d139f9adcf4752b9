import { openStore } from '../open-store.ts';
import type { StyleServerOptions } from '../options.ts';
import type { SheetStore } from '../store/store.ts';

/** Runs a command on a store, and leaves no Sass process behind, Ctrl-C included. */
export async function withStore(
  options: StyleServerOptions,
  run: (store: SheetStore) => Promise<void>,
): Promise<void> {
  const store = openStore(options);
  exitOnSignal();
  await run(store).finally(() => store.close());
}

/** Dying of a signal skips Node's exit handlers, and one of those ends Sass. */
export function exitOnSignal(close: () => Promise<void> = async () => {}): void {
  for (const [signal, status] of [
    ['SIGINT', 130],
    ['SIGTERM', 143],
  ] as const) {
    process.once(signal, () => void close().finally(() => process.exit(status)));
  }
}
