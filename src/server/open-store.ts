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

/** Returns a complete logger: the user's, with the default for each method that it lacks. */
export function loggerOf({ logger }: StyleServerOptions): Logger {
  const methodFor = (level: keyof Logger) => (message: string) =>
    (logger?.[level] ? logger : DEFAULT_LOGGER)[level](message);
  return { info: methodFor('info'), warn: methodFor('warn'), error: methodFor('error') };
}

/** Creates the `SheetStore` from which the middleware and the commands get compiled sheets. */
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
