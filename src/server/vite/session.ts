import path from 'node:path';
import type { ResolvedConfig, Rollup } from 'vite';
import type { ModulesOptions } from '../compile/settings.ts';
import { StyleError } from '../compile/errors/style-error.ts';
import { writeSideOutputs } from '../emit/side-outputs.ts';
import type { Logger } from '../store/logger.ts';
import { SheetStore } from '../store/store.ts';
import { watchThemeUse } from '../store/unused-themes.ts';
import { toCompileSettings } from './compile-settings.ts';
import { ViteHost } from './host.ts';
import type { PluginOptions } from './options.ts';

/** The plugin's options, and the names of the plugins that the user's config lists. */
export interface Setup {
  options: PluginOptions;
  pluginNames: Set<string>;
}

/** The sheet store of one dev server or build, with its `ViteHost` and logger. */
export interface Session {
  store: SheetStore;
  host: ViteHost;
  logger: Logger;
  /**
   * Warns if no sheet has loaded the first file of `sassThemes`. Builds call it once all sheets are
   * compiled.
   */
  warnOfUnusedThemes(): void;
}

export function openSession(
  config: ResolvedConfig,
  { options, pluginNames }: Setup,
  overrides?: ModulesOptions,
): Session {
  const host = new ViteHost(config, pluginNames);
  const prefixed =
    (level: keyof Logger) =>
    (message: string): void =>
      config.logger[level](`[styleroots] ${message}`, { timestamp: config.command === 'serve' });
  const logger = { info: prefixed('info'), warn: prefixed('warn'), error: prefixed('error') };
  const { exportMode, generateSourceTypes } = options;
  const modules = config.css.modules !== false && {
    ...(config.css.modules as ModulesOptions),
    ...overrides,
    exportMode,
    generateSourceTypes,
  };
  const store = new SheetStore(
    toCompileSettings(config, host, modules, options),
    path.join(config.cacheDir, 'styleroots'),
    logger,
  );
  writeSideOutputs(store);
  // Vitest does not count as a server here, since a test run may load no themed sheet and should
  // get no warning for that.
  const isServer = config.command === 'serve' && config.mode !== 'test';
  return { store, host, logger, warnOfUnusedThemes: watchThemeUse(store, isServer) };
}

/** Converts a `StyleError` to the shape that Vite prints and shows in its overlay. */
export function toViteError(error: unknown): unknown {
  if (!(error instanceof StyleError)) return error;
  const { message, file, line, column = 1, frame } = error;
  const details: Partial<Rollup.RollupError> = {
    name: 'StyleError',
    plugin: 'styleroots',
    id: file,
    loc: line === undefined ? undefined : { file, line, column },
    frame,
    // The stack would only show our own calls, and the fault is not in those.
    stack: '',
  };
  return Object.assign(new Error(message), details);
}
