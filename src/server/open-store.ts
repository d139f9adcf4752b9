import path from 'node:path';
import { packageRoot } from './compile/resolve/workspace.ts';
import { writeSideOutputs } from './emit/side-outputs.ts';
import type { StyleServerOptions } from './options.ts';
import type { Logger } from './store/logger.ts';
import { SheetStore } from './store/store.ts';
import { toCompileSettings } from './to-settings.ts';

const DEFAULT_LOGGER: Logger = {
  info() {},
  warn: (message) => console.warn(message),
  error: (message) => console.error(message),
};

/** A level that the given logger lacks is left to the default. */
export function loggerOf({ logger }: StyleServerOptions): Logger {
  const at = (level: keyof Logger) => (message: string) =>
    (logger?.[level] ? logger : DEFAULT_LOGGER)[level](message);
  return { info: at('info'), warn: at('warn'), error: at('error') };
}

/** The store behind the middleware and the commands. */
export function openStore(options: StyleServerOptions): SheetStore {
  const { cacheDir = path.join(packageRoot(process.cwd()), 'node_modules/.cache/styleroots') } =
    options;
  if (options.sass && 'includePaths' in options.sass)
    loggerOf(options).warn('Sass no longer reads "includePaths". Name the folders in "loadPaths".');
  const store = new SheetStore(
    toCompileSettings(options),
    cacheDir && path.resolve(cacheDir),
    loggerOf(options),
  );
  writeSideOutputs(store);
  return store;
}
