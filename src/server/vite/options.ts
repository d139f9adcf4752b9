import type { Rollup } from 'vite';
import type { ThemeSettings } from '../../shared/themes.ts';
import type { ExportMode } from '../compile/settings.ts';
import { rejectUnknownOptions, rejectUnknownValue } from '../compile/errors/suggest.ts';
import { type SassThemes, validateSassThemes } from '../compile/themes/options.ts';
import { type ThemeSet, validateThemeSets } from './theme-sets.ts';

export type Delivery = 'link' | 'js' | 'import';

/** The options that `injectCode` and `injectCodeFunction` receive. */
export interface InjectCodeOptions {
  styleId?: string;
  useStrictCSP?: boolean;
  attributes?: Record<string, string>;
}

/** The options of vite-plugin-css-injected-by-js 3.5, under their own names. */
export interface InjectOptions {
  /** A chunk's sheets share one `<style>` with this id. A function is called for each chunk. */
  styleId?: string | (() => string);
  /** Set on each `<style>`. A function is called for each chunk. */
  attributes?: Record<string, string | (() => string)>;
  /** Passed on to custom code. The runtime always reads `<meta property="csp-nonce">`. */
  useStrictCSP?: boolean;
  /** `false` applies a chunk's CSS after its code has run. Default: `true`. */
  topExecutionPriority?: boolean;
  /** Changes the CSS before it goes into the JavaScript. */
  preRenderCSSCode?(css: string): string;
  /** Returns code that applies the CSS in place of the runtime. `cssCode` is an expression. */
  injectCode?(cssCode: string, options: InjectCodeOptions): string;
  /** Runs in the browser in place of the runtime. It is copied as text, so it cannot use variables around it. */
  injectCodeFunction?(css: string, options: InjectCodeOptions): void;
  /** Custom code gets a scope of its own, unless this is `'es'` or `'cjs'`. Default: `'iife'`. */
  injectionCodeFormat?: Rollup.ModuleFormat;
  /** CSS for which this is false stays a file. */
  cssAssetsFilterFunction?(asset: Rollup.OutputAsset): boolean;
  /** Returns true for the chunks that may carry CSS. */
  jsAssetsFilterFunction?(chunk: Rollup.OutputChunk): boolean;
  /** `false` puts all CSS into the entries. Default: `true`, each chunk carries its own. */
  relativeCSSInjection?: boolean;
  /** Silences the warning about CSS that stays a file because no chunk may carry it. */
  suppressUnusedCssWarning?: boolean;
  dev?: {
    /** Uses `attributes` and custom code in development too. */
    enableDev?: boolean;
    /** Returns code that takes away what custom code applied for this id. */
    removeStyleCode?(id: string): string;
    /** Runs in the browser, and takes away what custom code applied for this id. */
    removeStyleCodeFunction?(id: string): void;
  };
}

export interface PluginOptions {
  /**
   * How built CSS travels. `'link'`: hashed files, the default for apps. `'js'`: inside the chunks,
   * the default for iife and umd. `'import'`: each chunk imports its CSS file, the default for a
   * library's es and cjs output.
   */
  delivery?: Delivery;
  /**
   * `'imports'`, the default, keeps sheets in import order, and cuts a build's CSS files where that
   * needs it. `'chunks'` leaves the files and their order to Vite.
   */
  order?: 'imports' | 'chunks';
  /** Controls how `delivery: 'js'` puts CSS into the page. */
  inject?: InjectOptions;
  /** Which exports a CSS Module has. Default: `'both'`. */
  exportMode?: ExportMode;
  /** Writes a `.d.ts` beside each CSS Module. */
  generateSourceTypes?: boolean;
  /**
   * Stylesheets by theme name, relative to Vite's root, or only the names. They are declared in each
   * HTML page, and by `virtual:styleroots/themes`.
   */
  themes?: Record<string, string> | readonly string[];
  /** Options for `themes`, which both the first-paint script and `createThemes` follow. */
  themeOptions?: ThemeSettings;
  /**
   * Sets of themes that switch independently, such as brands and modes. Each needs its own
   * `storageKey`.
   */
  themeSets?: readonly ThemeSet[];
  /** Compiles each sheet that loads the first theme's file with the others too, into one sheet that an attribute switches. */
  sassThemes?: SassThemes;
  /** Stylesheets whose resolved id matches are left to Vite. */
  exclude?: RegExp[];
  /** `false` gives each sheet a Sass run of its own. Default: `true`, sheets share a run. */
  batches?: boolean;
}

const OPTIONS = [
  'delivery',
  'order',
  'inject',
  'exportMode',
  'generateSourceTypes',
  'themes',
  'themeOptions',
  'themeSets',
  'sassThemes',
  'exclude',
  'batches',
] satisfies (keyof PluginOptions)[];

const INJECT_OPTIONS = [
  'styleId',
  'attributes',
  'useStrictCSP',
  'topExecutionPriority',
  'preRenderCSSCode',
  'injectCode',
  'injectCodeFunction',
  'injectionCodeFormat',
  'cssAssetsFilterFunction',
  'jsAssetsFilterFunction',
  'relativeCSSInjection',
  'suppressUnusedCssWarning',
  'dev',
] satisfies (keyof InjectOptions)[];

export function validatePluginOptions(options: PluginOptions): void {
  const { delivery, inject, exportMode, exclude = [] } = options;
  const misplaced = INJECT_OPTIONS.find((name) => name in options);
  if (misplaced) throw new TypeError(`styleroots: "${misplaced}" belongs inside "inject".`);
  rejectUnknownOptions('the Vite plugin', options, OPTIONS);
  rejectUnknownValue('delivery', delivery, ['link', 'js', 'import']);
  rejectUnknownValue('order', options.order, ['imports', 'chunks']);
  rejectUnknownValue('exportMode', exportMode, ['both', 'named', 'default']);
  if (typeof (options.batches ?? true) !== 'boolean')
    throw new TypeError('styleroots: "batches" must be true or false.');
  validateThemeSets(options);
  validateSassThemes(options.sassThemes);
  if (!Array.isArray(exclude) || !exclude.every((each) => each instanceof RegExp))
    throw new TypeError('styleroots: "exclude" must be a list of regular expressions.');
  if (!inject) return;

  rejectUnknownOptions('"inject"', inject, INJECT_OPTIONS);
  rejectUnknownOptions('"inject.dev"', inject.dev ?? {}, [
    'enableDev',
    'removeStyleCode',
    'removeStyleCodeFunction',
  ]);
  if (delivery && delivery !== 'js') throw injectWithoutJs(delivery);
  if (inject.injectCode && inject.injectCodeFunction)
    throw new TypeError('styleroots: give "injectCode" or "injectCodeFunction", not both.');
}

/**
 * Creates an error about the user's config. It has no stack, since a build would print that, and it
 * shows only the plugin's own calls.
 */
export function configError(message: string): TypeError {
  return Object.assign(new TypeError(`styleroots: ${message}`), { stack: '' });
}

export const injectWithoutJs = (delivery: Delivery): TypeError =>
  configError(`"inject" has no effect with delivery "${delivery}". Set delivery: 'js'.`);

export function isExcluded(id: string, { exclude = [] }: PluginOptions): boolean {
  return exclude.some((pattern) => id.search(pattern) >= 0);
}
