import type { Environment, Rollup } from 'vite';
import { importFormOf } from '../emit/sheet-module.ts';
import { parseWrapperId } from './dev/ids.ts';
import { isExcluded, type PluginOptions } from './options.ts';
import type { CssScope } from './other-plugins.ts';
import {
  requestFor,
  splitId,
  type StyleRequest,
  STYLESHEET,
  withoutForm,
  type Wrapper,
} from './requests.ts';

/**
 * Filters `resolveId` to stylesheets and to bare or virtual specifiers, which may resolve to a
 * stylesheet without looking like one.
 */
export const MAY_BE_STYLESHEET = [
  STYLESHEET,
  /^(?![./]|[A-Za-z]:[\\/]|node:)(?!.*\.[cm]?[jt]sx?$)/,
];

/** Passed as `custom` to `this.resolve`, this asks for the stylesheet's file, not its wrapper. */
export const AS_FILE = { styleroots: { asFile: true } };

/** Matches the requests that are left to Vite, such as an HTML page's `<style>` and `?raw`. */
const FOR_VITE = /[?&](?:raw|direct|html-proxy|commonjs-proxy|worker|sharedworker)\b/;
/**
 * Matches the patterns of `import.meta.glob` and of an `import()` with a template, which Vite
 * resolves before it looks for files.
 */
const PATTERN = /\*|\$\{/;

export interface ResolveOptions {
  custom?: Record<string, unknown>;
  isEntry?: boolean;
  scan?: boolean;
}

/** Holds a function for each build, which maps one of our module ids to its stylesheet. */
export const builtRequests = new WeakMap<Environment, (id: string) => StyleRequest | undefined>();

/**
 * Resolves a specifier as Vite would without this plugin. Another plugin may resolve it again
 * without `AS_FILE` and get one of our modules, so such a result is mapped back to its file.
 */
export async function resolveFile(
  context: Rollup.PluginContext,
  specifier: string,
  importer: string | undefined,
  { custom, isEntry }: ResolveOptions = {},
): Promise<Rollup.ResolvedId | null> {
  const resolved = await context.resolve(specifier, importer, {
    custom: { ...custom, ...AS_FILE },
    isEntry,
  });
  if (!resolved) return null;
  const request =
    parseWrapperId(resolved.id) ?? builtRequests.get(context.environment)?.(resolved.id);
  return request ? { ...resolved, id: request.id } : resolved;
}

export interface ResolvedWrapper extends Wrapper {
  /** The `cssScopeTo` that the resolving plugin has set, if any. */
  scope?: CssScope;
}

/** Resolves an import to its wrapper, or returns undefined if the import is left to Vite. */
export async function resolveWrapper(
  context: Rollup.PluginContext,
  specifier: string,
  importer: string | undefined,
  { custom, isEntry, scan }: ResolveOptions,
  options: PluginOptions,
): Promise<ResolvedWrapper | undefined> {
  if (scan || custom?.styleroots || FOR_VITE.test(specifier) || PATTERN.test(specifier))
    return undefined;
  const resolved = await resolveFile(context, withoutForm(specifier), importer, {
    custom,
    isEntry,
  });
  if (!resolved || resolved.external) return undefined;
  const { id } = resolved;
  if (!STYLESHEET.test(id) || FOR_VITE.test(id) || isExcluded(id, options)) return undefined;
  const query = new URLSearchParams([specifier, id].flatMap((each) => splitId(each)[1]).join('&'));
  const form = (importFormOf(query) ?? 'apply') as Wrapper['form'];
  return { ...requestFor(id), form, scope: resolved.meta?.vite?.cssScopeTo };
}

/** Returns the stylesheet for a `<link>`'s resolved URL, or undefined if it is left to Vite. */
export function linkedRequest(
  resolved: { id: string } | null,
  options: PluginOptions,
): StyleRequest | undefined {
  const isOurs = resolved && STYLESHEET.test(resolved.id) && !isExcluded(resolved.id, options);
  return isOurs ? requestFor(resolved.id) : undefined;
}
