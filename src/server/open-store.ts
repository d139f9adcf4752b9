import path from 'node:path';
import { packageRoot } from './compile/resolve/workspace.ts';
import { writeSideOutputs } from './emit/side-outputs.ts';
import type { StyleServerOptions } from './options.ts';
import type { Logger } from './store/logger.ts';
import { SheetStore } from './store/store.ts';
import { toCompileSettings } from './to-settings.ts';

export const DEFAULT_LOGGER: Logger = {
  info() {},
  warn: (message) => console.warn(message),
  error: (message) => console.error(message),
};

/** The store behind the middleware and the commands. */
export function openStore(options: StyleServerOptions): SheetStore {
  const {
    cacheDir = path.join(packageRoot(process.cwd()), 'node_modules/.cache/styleroots'),
    logger = DEFAULT_LOGGER,
  } = options;
  const store = new SheetStore(
    toCompileSettings(options),
    cacheDir && path.resolve(cacheDir),
    logger,
  );
  writeSideOutputs(store);
  return store;
}
