import type MagicString from 'magic-string';
import type { Environment, InlineConfig, Rollup, UserConfig } from 'vite';
import { configError, type Delivery, type PluginOptions } from '../options.ts';
import type { EmittedCss, OutputFiles } from './files.ts';
import type { SheetModules } from './modules.ts';
import type { Chunk } from './chunks.ts';
import type { ChunkPlan } from './plan.ts';
import type { ImportStatement } from './statements.ts';

/** A chunk while it is rendered. */
export interface ChunkEdit {
  chunk: Chunk;
  code: MagicString;
  /** Code to run before the chunk's own, and after it. */
  before: string[];
  after: string[];
  imports(): ImportStatement[];
  /** Where the chunk has told the runtime how to apply sheets, if it does. */
  setupEnd(): number | undefined;
  /** Tells Vite that the chunk needs this file: its HTML, preloads and manifests follow. */
  needs(file: EmittedCss): void;
  /** An expression for text that may hold asset URLs. */
  textCode(text: string): string;
}

/** What a delivery works with. */
export interface OutputParts {
  config: Environment['config'];
  format: string;
  options: PluginOptions;
  modules: SheetModules;
  plan: ChunkPlan;
  files: OutputFiles;
  warn(message: string): void;
}

/** One way for an output's CSS to travel. */
export interface CssDelivery {
  render(edit: ChunkEdit): void;
  /** After Vite has dealt with the chunk's CSS. */
  renderLate?(code: string, chunk: Chunk): MagicString;
  /** What else a chunk's name must change with. */
  hashOf?(chunk: Chunk): string | undefined;
  /** Before any other plugin sees the bundle. */
  finish?(bundle: Rollup.OutputBundle): void;
  /** After Vite has finished its CSS, and has put its links into this page. */
  finishPage?(html: string, pagePath: string, bundle: Rollup.OutputBundle): string;
  /** After Vite has written its pages, and before its manifest. */
  finishLate?(bundle: Rollup.OutputBundle): void;
}

/** True for formats whose chunks can load other files by name. */
export const isModular = (format: string): boolean => /^(?:esm?|module|cjs|commonjs)$/.test(format);

/**
 * A tool that runs Vite by itself for a lone script, and has names ready for its CSS, is going to
 * look for the file: a browser extension's manifest lists it, for example.
 */
export function expectsCssFile({ build }: UserConfig, { configFile }: InlineConfig): boolean {
  const { lib, rollupOptions, rolldownOptions } = build ?? {};
  const [output] = [(rolldownOptions ?? rollupOptions)?.output].flat();
  const isLoneScript = !!lib && lib.formats?.join() === 'iife';
  return isLoneScript && configFile === false && typeof output?.assetFileNames === 'function';
}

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

export function formatsOf({ build }: Pick<Environment['config'], 'build'>): string[] {
  const { output } = build.rollupOptions;
  const given = [output ?? []].flat().flatMap(({ format }) => format ?? []);
  if (!build.lib || Array.isArray(output)) return given.length > 0 ? given : ['es'];
  const { entry, formats } = build.lib;
  const hasOneEntry = typeof entry !== 'object' || Object.keys(entry).length < 2;
  return given.length > 0 ? given : (formats ?? ['es', hasOneEntry ? 'umd' : 'cjs']);
}
