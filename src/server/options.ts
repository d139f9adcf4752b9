import type { Targets } from 'lightningcss';
import type {
  LightningOptions,
  ModulesOptions,
  PostcssOptions,
  SassOptions,
} from './compile/settings.ts';
import { rejectUnknownOptions, rejectUnknownValue } from './compile/errors/suggest.ts';
import { type SassThemes, validateSassThemes } from './compile/themes/options.ts';
import type { CorsOptions } from './http/guards.ts';
import type { Logger } from './store/logger.ts';

export interface StyleServerOptions {
  /**
   * The folder that request paths and file arguments start from. Default: the working directory.
   */
  root?: string;
  /**
   * The URL path at which pages reach the middleware, or a whole URL if another server sends the
   * pages. Default: `'/'`.
   */
  base?: string;
  /**
   * Path aliases for `@use`, `@import`, `composes` and `url()`, such as `{ '@': './src' }`. Targets
   * are relative to `root`.
   */
  alias?: Record<string, string>;
  /** Sass's own options, and `additionalData`. */
  sass?: SassOptions;
  /**
   * Themes made of Sass variables. A sheet that loads the first theme's file is also compiled with
   * each other theme's file. The results are merged into one sheet, which an attribute switches.
   */
  sassThemes?: SassThemes;
  /** `false` gives each sheet a Sass run of its own. Default: `true`, sheets share a run. */
  batches?: boolean;
  /**
   * PostCSS plugins, the folder of a PostCSS config, or `false` for no plugins. Default: the
   * project's config, if it has one.
   */
  postcss?: PostcssOptions | string | false;
  /** The options of Vite's `css.modules`, with `exportMode` and `generateSourceTypes`. */
  modules?: ModulesOptions | false;
  /** `'lightningcss'` scopes CSS Modules with Lightning CSS, and runs no PostCSS plugins. */
  transformer?: 'postcss' | 'lightningcss';
  /** Lightning CSS's options, used with `transformer: 'lightningcss'`. */
  lightningcss?: LightningOptions;
  /**
   * The browsers to lower and prefix CSS for, as Browserslist queries or Lightning CSS targets.
   * Default: the project's browserslist.
   */
  targets?: string | string[] | Targets;
  /** Folders whose files a request may name. Default: the workspace's root. */
  allow?: string[];
  /** Globs of files that are never sent. Default: `.env*`, keys and certificates, `.npmrc`, `.git`. */
  deny?: string[];
  /**
   * The host names that requests may use, besides localhost and IP addresses. `.example.com`
   * includes subdomains, and `true` allows every host.
   */
  allowedHosts?: string[] | true;
  /** Which other origins may read responses and get live updates. Default: loopback origins. */
  cors?: CorsOptions;
  /**
   * The disk cache's folder, or `false` for no cache. Default: `node_modules/.cache/styleroots`.
   */
  cacheDir?: string | false;
  /** Milliseconds that one sheet may take to compile. Default: 30000. */
  timeout?: number;
  /** Milliseconds between checks for changed files, for file systems that send no events. */
  poll?: number;
  /** A folder that `build` wrote. The server answers from it, and compiles and watches nothing. */
  prebuilt?: string;
  /**
   * Receives warnings, errors and one line for each update. Default: warnings and errors go to the
   * console, and updates are not logged.
   */
  logger?: Logger;
}

type Kind = 'string' | 'number' | 'object' | 'list' | 'true' | 'false';

const ALLOWED_KINDS: Record<keyof StyleServerOptions, Kind[]> = {
  root: ['string'],
  base: ['string'],
  alias: ['object'],
  sass: ['object'],
  sassThemes: ['object'],
  batches: ['true', 'false'],
  postcss: ['object', 'string', 'false'],
  modules: ['object', 'false'],
  transformer: ['string'],
  lightningcss: ['object'],
  targets: ['string', 'list', 'object'],
  allow: ['list'],
  deny: ['list'],
  allowedHosts: ['list', 'true'],
  cors: ['object', 'true', 'false'],
  cacheDir: ['string', 'false'],
  timeout: ['number'],
  poll: ['number'],
  prebuilt: ['string'],
  logger: ['object'],
};

const MODULES_OPTIONS = [
  'scopeBehaviour',
  'globalModulePaths',
  'exportGlobals',
  'generateScopedName',
  'hashPrefix',
  'localsConvention',
  'getJSON',
  'exportMode',
  'generateSourceTypes',
];

const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** Throws if an option is unknown, or has a value that `createStyleServer` cannot use. */
export function validateOptions(options: StyleServerOptions): void {
  if (typeof options !== 'object' || !options)
    throw new TypeError("styleroots: createStyleServer() takes options, such as { root: 'src' }.");
  rejectUnknownOptions('createStyleServer()', options, Object.keys(ALLOWED_KINDS));
  for (const [name, value] of Object.entries(options)) {
    const kind = Array.isArray(value)
      ? 'list'
      : typeof value === 'boolean' || value === null
        ? String(value)
        : typeof value;
    const kinds = ALLOWED_KINDS[name as keyof StyleServerOptions];
    if (value !== undefined && !kinds.includes(kind as Kind)) {
      throw new TypeError(`styleroots: "${name}" must be ${kinds.join(' or ')}, not ${kind}.`);
    }
  }
  const modules = options.modules || {};
  rejectUnknownOptions('"modules"', modules, MODULES_OPTIONS);
  rejectUnknownValue('transformer', options.transformer, ['postcss', 'lightningcss']);
  rejectUnknownValue('scopeBehaviour', modules.scopeBehaviour, ['local', 'global']);
  rejectUnknownValue('exportMode', modules.exportMode, ['both', 'named', 'default']);
  if (typeof modules.localsConvention !== 'function') {
    rejectUnknownValue('localsConvention', modules.localsConvention, [
      'camelCase',
      'camelCaseOnly',
      'dashes',
      'dashesOnly',
    ]);
  }
  validateSassThemes(options.sassThemes);
  rejectWrongValues(options);
}

function rejectWrongValues(options: StyleServerOptions): void {
  const demand = (name: keyof StyleServerOptions, what: string, isMet: boolean): void => {
    if (!isMet) throw new TypeError(`styleroots: "${name}" must be ${what}.`);
  };
  const { timeout = 1, poll = 1, base = '/', alias = {}, logger = console } = options;
  const areStrings = (values: unknown[]): boolean =>
    values.every((each) => typeof each === 'string');
  demand('timeout', 'above 0', timeout > 0);
  demand('poll', 'a number of milliseconds above 0', poll > 0 && poll <= LONGEST_TIMER_MS);
  demand(
    'base',
    'a path or an http(s) URL, with no query',
    !/^(?!https?:\/\/)[a-z][\w+.-]*:|[?#]/i.test(base) && URL.canParse(base, 'http://localhost'),
  );
  demand('alias', 'an object of strings', areStrings(Object.values(alias)));
  demand(
    'logger',
    'an object with the functions info, warn and error',
    [logger.info, logger.warn, logger.error].every((each) => !each || typeof each === 'function'),
  );
  for (const name of ['allow', 'deny', 'allowedHosts'] as const) {
    const list = options[name];
    demand(name, 'a list of strings', !Array.isArray(list) || areStrings(list));
  }
}
