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

/** A bare or virtual specifier can lead to a stylesheet without looking like one. */
export const MAY_BE_STYLESHEET = [
  STYLESHEET,
  /^(?![./]|[A-Za-z]:[\\/]|node:)(?!.*\.[cm]?[jt]sx?$)/,
];

/** For `this.resolve`: asks for the file itself, not for its wrapper. */
export const AS_FILE = { styleroots: { asFile: true } };

/** An inline `<style>`, `?raw` and CSS that is asked for as CSS stay with Vite. */
const FOR_VITE = /[?&](?:raw|direct|html-proxy|commonjs-proxy|worker|sharedworker)\b/;
/** `import.meta.glob` and `import(`./${name}.css`)` resolve their patterns before any file. */
const PATTERN = /\*|\$\{/;

export interface ResolveOptions {
  custom?: Record<string, unknown>;
  isEntry?: boolean;
  scan?: boolean;
}

/** For each build: the stylesheet behind one of its modules. */
export const builtRequests = new WeakMap<Environment, (id: string) => StyleRequest | undefined>();

/** What a specifier means without us, even if another plugin resolves it anew and gets our module. */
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
  /** The export that the resolving plugin has tied the CSS to. */
  scope?: CssScope;
}

/** The wrapper that an import should get. Nothing for an import that is not ours. */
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

/** The stylesheet behind a page's `<link>`, from what its URL has resolved to. Nothing if it is not ours. */
export function linkedRequest(
  resolved: { id: string } | null,
  options: PluginOptions,
): StyleRequest | undefined {
  const isOurs = resolved && STYLESHEET.test(resolved.id) && !isExcluded(resolved.id, options);
  return isOurs ? requestFor(resolved.id) : undefined;
}
