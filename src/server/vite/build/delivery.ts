import type MagicString from 'magic-string';
import type { Environment, Rollup } from 'vite';
import { configError, type Delivery, type PluginOptions } from '../options.ts';
import type { EmittedCss, OutputFiles } from './files.ts';
import type { Chunk, Plan } from './plan.ts';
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
  plan: Plan;
  files: OutputFiles;
  warn(message: string): void;
}

/** One way for an output's CSS to travel. */
export interface Carrier {
  render(edit: ChunkEdit): void;
  finish?(bundle: Rollup.OutputBundle): void;
}

/** True for formats whose chunks can load other files by name. */
export const isModular = (format: string): boolean => /^(?:esm?|module|cjs|commonjs)$/.test(format);

export function deliveryFor(
  format: string,
  { build }: Pick<Environment['config'], 'build'>,
  { delivery, inject }: PluginOptions,
): Delivery {
  if (delivery === 'import' && !isModular(format)) {
    throw configError(
      `${format} output cannot import CSS files. Use delivery: 'js', or leave "delivery" out to have each format get its own.`,
    );
  }
  if (delivery) return delivery;
  if (build.lib) return isModular(format) ? 'import' : 'js';
  return inject || (!isModular(format) && build.cssCodeSplit) ? 'js' : 'link';
}

export function formatsOf({ build }: Pick<Environment['config'], 'build'>): string[] {
  const { output } = build.rollupOptions;
  const given = [output ?? []].flat().flatMap(({ format }) => format ?? []);
  if (!build.lib || Array.isArray(output)) return given.length > 0 ? given : ['es'];
  const { entry, formats } = build.lib;
  const hasOneEntry = typeof entry !== 'object' || Object.keys(entry).length < 2;
  return given.length > 0 ? given : (formats ?? ['es', hasOneEntry ? 'umd' : 'cjs']);
}
