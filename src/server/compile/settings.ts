import path from 'node:path';
import type { CSSModulesConfig, CustomAtRules, Targets, TransformOptions } from 'lightningcss';
import type { AcceptedPlugin, ProcessOptions } from 'postcss';
import type { Options as SassOwnOptions } from 'sass-embedded';
import type { MappedCss } from './css/mapped-css.ts';
import type { Inputs } from './read/inputs.ts';
import type { ResolverOptions } from './resolve/resolver.ts';
import type { IdOptions, SheetSource } from './read/source.ts';
import type { SassThemes } from './themes/options.ts';

type AdditionalDataResult = string | { content: string };

export interface SassOptions extends Omit<SassOwnOptions<'async'>, 'sourceMap' | 'charset'> {
  /** Put before each entry sheet, or a function that returns the whole new source. */
  additionalData?:
    | string
    | ((source: string, file: string) => AdditionalDataResult | Promise<AdditionalDataResult>);
}

export interface PostcssOptions extends Pick<ProcessOptions, 'parser' | 'syntax' | 'stringifier'> {
  plugins?: AcceptedPlugin[];
}

export type ExportMode = 'both' | 'named' | 'default';

export interface ModulesOptions {
  /** Whether names are local unless marked `:global`, or the reverse. Default: `'local'`. */
  scopeBehaviour?: 'global' | 'local';
  /** Modules whose path matches are global by default. */
  globalModulePaths?: RegExp[];
  /** Exports global names too. */
  exportGlobals?: boolean;
  /** A pattern such as `'[name]__[local]'`, or a function. Default: `_<local>_<hash of the id>`. */
  generateScopedName?: string | ((name: string, file: string, css: string) => string);
  /** Goes into the hash of each name. */
  hashPrefix?: string;
  /** How exported names are spelt. Default: as written. */
  localsConvention?:
    | 'camelCase'
    | 'camelCaseOnly'
    | 'dashes'
    | 'dashesOnly'
    | ((name: string, scopedName: string, file: string) => string | string[]);
  /** Called with each module's exports. */
  getJSON?: (file: string, classes: Record<string, string>, outputFile: string) => void;
  /** Which exports a module has. Default: `'both'`. */
  exportMode?: ExportMode;
  /** Writes a `.d.ts` beside each module. */
  generateSourceTypes?: boolean;
}

export interface LightningOptions extends Omit<
  TransformOptions<CustomAtRules>,
  'filename' | 'code' | 'minify' | 'sourceMap' | 'cssModules' | 'analyzeDependencies'
> {
  cssModules?: CSSModulesConfig;
}

/**
 * When the host's plugins see a sheet. `compiled` is after Sass and before PostCSS; `processed` is
 * after PostCSS and before CSS Modules scoping.
 */
export type HostStep = 'compiled' | 'processed';

/**
 * The hooks by which a bundler takes part in a compilation. It can supply sources that are not
 * files, compile other languages, and run its other plugins.
 */
export interface Host {
  /** Returns a source's text, if that differs from the file's. Called for every compilation. */
  load(source: SheetSource, inputs: Inputs): Promise<string | undefined>;
  /** Compiles a language that styleroots does not know. */
  preprocess(text: string, source: SheetSource, inputs: Inputs): Promise<MappedCss>;
  transform(
    step: HostStep,
    input: MappedCss,
    source: SheetSource,
    inputs: Inputs,
  ): Promise<MappedCss>;
  /** False only if `transform` is sure to do nothing for this source. */
  mayTransform(source: SheetSource, step: HostStep): boolean;
}

/**
 * The settings that decide what a source compiles to. The middleware, the plugin and the command
 * each make them from their own options.
 */
export interface CompileSettings extends ResolverOptions, IdOptions {
  sass: Record<'scss' | 'sass', SassOptions>;
  /** If false, each sheet has a Sass run of its own. */
  batches: boolean;
  sassThemes?: SassThemes;
  /** Inline PostCSS options, or the folder or file where the search for a config starts. */
  postcss: PostcssOptions | string;
  /** If false, no sheet is scoped as a CSS Module. */
  modules: ModulesOptions | false;
  transformer: 'postcss' | 'lightningcss';
  lightningcss: LightningOptions;
  targets: Targets | undefined;
  timeout: number;
  isDenied(file: string): boolean;
  /** The folder in which `url(/…)` is looked for. A file found there keeps its URL, unhashed. */
  publicDir?: string;
  host?: Host;
}

export const DEFAULT_TIMEOUT = 30_000;

/** Makes `loadPaths` absolute. They start at the working directory, as in Sass itself. */
export function withWholeLoadPaths(options: SassOptions = {}): SassOptions {
  return { ...options, loadPaths: options.loadPaths?.map((folder) => path.resolve(folder)) };
}
