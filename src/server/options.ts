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
  /** Where request paths and file arguments start. Default: the working directory. */
  root?: string;
  /** Where the middleware is reached: a path, or a whole URL when another server sends the pages. Default: `'/'`. */
  base?: string;
  /** Such as `{ '@': './src' }`, for `@use`, `@import`, `composes` and `url()`. Targets are relative to `root`. */
  alias?: Record<string, string>;
  /** Sass's own options, and `additionalData`. */
  sass?: SassOptions;
  /** Compiles each sheet that loads the first theme's file with the others too, into one sheet that an attribute switches. */
  sassThemes?: SassThemes;
  /** `false` gives each sheet a Sass run of its own. Default: `true`, sheets share a run. */
  batches?: boolean;
  /** Plugins, or the folder of a config, or `false` for none. Default: the project's config, if any. */
  postcss?: PostcssOptions | string | false;
  /** The options of Vite's `css.modules`, with `exportMode` and `generateSourceTypes`. */
  modules?: ModulesOptions | false;
  /** `'lightningcss'` scopes CSS Modules with Lightning CSS, and runs no PostCSS plugins. */
  transformer?: 'postcss' | 'lightningcss';
  /** Lightning CSS's options, used where `transformer` asks for it. */
  lightningcss?: LightningOptions;
  /** Browserslist queries or Lightning CSS targets to lower and prefix for. Default: the project's browserslist. */
  targets?: string | string[] | Targets;
  /** Folders whose files a request may name. Default: the workspace's root. */
  allow?: string[];
  /** Globs of files that are never sent. Default: `.env*`, keys and certificates, `.npmrc`, `.git`. */
  deny?: string[];
  /** Host names besides localhost and IP addresses; `.example.com` takes in subdomains, `true` every host. */
  allowedHosts?: string[] | true;
  /** Which other origins may read the answers and have updates. Default: loopback origins. */
  cors?: CorsOptions;
  /** Default: `node_modules/.cache/styleroots`. `false` turns the disk cache off. */
  cacheDir?: string | false;
  /** Milliseconds that one sheet may take to compile. Default: 30000. */
  timeout?: number;
  /** Look for changes every so many milliseconds, where the file system sends no events. */
  poll?: number;
  /** A folder written by `build`, to answer from. Nothing is compiled or watched. */
  prebuilt?: string;
  /** Where warnings, errors and one line for each update go. Default: the console, without the updates. */
  logger?: Logger;
}

type Kind = 'string' | 'number' | 'object' | 'list' | 'true' | 'false';

const KINDS: Record<keyof StyleServerOptions, Kind[]> = {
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

export function validateOptions(options: StyleServerOptions): void {
  if (typeof options !== 'object' || !options)
    throw new TypeError("styleroots: createStyleServer() takes options, such as { root: 'src' }.");
  rejectUnknownOptions('createStyleServer()', options, Object.keys(KINDS));
  for (const [name, value] of Object.entries(options)) {
    const kind = Array.isArray(value)
      ? 'list'
      : typeof value === 'boolean' || value === null
        ? String(value)
        : typeof value;
    const kinds = KINDS[name as keyof StyleServerOptions];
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
