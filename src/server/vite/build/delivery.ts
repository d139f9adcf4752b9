import type MagicString from 'magic-string';
import type { Environment, InlineConfig, Rollup, UserConfig } from 'vite';
import { configError, type Delivery, type PluginOptions } from '../options.ts';
import type { EmittedCss, OutputFiles } from './files.ts';
import type { SheetModules } from './modules.ts';
import type { Chunk } from './chunks.ts';
import type { ChunkPlan } from './plan.ts';
import type { ImportStatement } from './statements.ts';

/** A chunk that is being rendered, with the means to edit it. */
export interface ChunkEdit {
  chunk: Chunk;
  code: MagicString;
  /** Code to run before the chunk's own, and after it. */
  before: string[];
  after: string[];
  imports(): ImportStatement[];
  /** Returns the offset after the chunk's last call that configures the runtime, if it has one. */
  setupEnd(): number | undefined;
  /**
   * Tells Vite that the chunk needs this file, so that its HTML, preloads and manifests list it.
   */
  needs(file: EmittedCss): void;
  /** Returns a JavaScript expression for text that may hold asset URLs. */
  textCode(text: string): string;
}

/** The objects that all code for one output shares. */
export interface OutputParts {
  config: Environment['config'];
  format: string;
  options: PluginOptions;
  modules: SheetModules;
  plan: ChunkPlan;
  files: OutputFiles;
  warn(message: string): void;
}

/** One way to bring an output's CSS to the page: by links, inside JavaScript, or by imports. */
export interface CssDelivery {
  render(edit: ChunkEdit): void;
  /** Edits a chunk after Vite's CSS plugin has rendered it. */
  renderLate?(code: string, chunk: Chunk): MagicString;
  /** Returns more text for the chunk's hash to cover. */
  hashOf?(chunk: Chunk): string | undefined;
  /** Edits the bundle before other plugins' `generateBundle` hooks see it. */
  finish?(bundle: Rollup.OutputBundle): void;
  /** Edits an HTML page after Vite has finished its CSS files and linked them. */
  finishPage?(html: string, pagePath: string, bundle: Rollup.OutputBundle): string;
  /** Edits the bundle after Vite has written its pages, and before it writes its manifest. */
  finishLate?(bundle: Rollup.OutputBundle): void;
}

/** True for formats whose chunks can load other files by name. */
export const isModular = (format: string): boolean => /^(?:esm?|module|cjs|commonjs)$/.test(format);

/**
 * Returns true if a tool seems to run Vite for one iife and to expect a CSS file beside it, as for
 * a browser extension whose manifest lists that file. The signs are that there is no config file,
 * and that `assetFileNames` is a function.
 */
export function expectsCssFile({ build }: UserConfig, { configFile }: InlineConfig): boolean {
  const { lib, rollupOptions, rolldownOptions } = build ?? {};
  const [output] = [(rolldownOptions ?? rollupOptions)?.output].flat();
  const isLoneScript = !!lib && lib.formats?.join() === 'iife';
  return isLoneScript && configFile === false && typeof output?.assetFileNames === 'function';
}

/** Returns an output's delivery: the user's choice, or the default for its format and build. */
export function deliveryFor(
  format: string,
  config: Environment['config'],
  { delivery, inject }: PluginOptions,
): Delivery {
  const { build, consumer, isWorker, inlineConfig } = config;
  if (consumer === 'server' || isWorker) return 'link';
  if (delivery === 'import' && !isModular(format)) {
    throw configError(
      `${format} output cannot import CSS files. Use delivery: 'js', or leave "delivery" out to have each format get its own.`,
    );
  }
  if (delivery) return delivery;
  if (!inject && expectsCssFile({ build }, inlineConfig)) return 'link';
  if (build.lib) return isModular(format) ? 'import' : 'js';
  return inject || (build.cssCodeSplit && !formatsOf(config).some(isModular)) ? 'js' : 'link';
}

/** Lists the formats of a build's outputs, with Vite's defaults where the config names none. */
export function formatsOf({ build }: Pick<Environment['config'], 'build'>): string[] {
  const { output } = build.rollupOptions;
  const given = [output ?? []].flat().flatMap(({ format }) => format ?? []);
  if (!build.lib || Array.isArray(output)) return given.length > 0 ? given : ['es'];
  const { entry, formats } = build.lib;
  const hasOneEntry = typeof entry !== 'object' || Object.keys(entry).length < 2;
  return given.length > 0 ? given : (formats ?? ['es', hasOneEntry ? 'umd' : 'cjs']);
}
