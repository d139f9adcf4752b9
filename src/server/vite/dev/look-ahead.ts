// Reads the imports of modules that no page has loaded. An unopened route may import one of the
// open page's sheets earlier, which changes the order in a build, and development must match. A
// full Vite transform would compile the route's sheets, and reload the page for any package that is
// not yet pre-bundled. This does neither.
import { AsyncLocalStorage } from 'node:async_hooks';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import type { DevEnvironment, Rollup } from 'vite';
import { type Edges, NO_EDGES } from '../../cascade/import-order.ts';
import { isFile } from '../../compile/resolve/workspace.ts';
import { isDependency, toSlashes } from '../../compile/support/paths.ts';
import { splitId, STYLESHEET } from '../requests.ts';
import { wrapperId } from './ids.ts';
import { specifiersIn } from './specifiers.ts';

const IS_BARE = /^(?![./\0]|[A-Za-z]:[\\/])/;
const IS_JAVASCRIPT = /\.[cm]?js$/;

const reading = new AsyncLocalStorage<{ id: string; code?: string }>();
let readsInProgress = 0;

/**
 * Captures a module's code if `lookAhead` started its transform, and throws to end the transform
 * there. Call it from the last transform before Vite's import analysis.
 */
export function interceptLookAhead(code: string, id: string): void {
  const read = reading.getStore();
  if (read?.id !== id || read.code !== undefined) return;
  read.code = code;
  throw new Error('This transform was only for its imports.');
}

async function javaScriptOf(id: string, { pluginContainer }: DevEnvironment): Promise<string> {
  const [file] = splitId(id);
  const loaded = await pluginContainer.load(id);
  const { code, moduleType } =
    typeof loaded === 'string' ? { code: loaded, moduleType: undefined } : (loaded ?? {});
  const source = code ?? readFileSync(file, 'utf8');
  if (isDependency(file) && IS_JAVASCRIPT.test(file)) return source;
  const read: { id: string; code?: string } = { id };
  readsInProgress++;
  await reading
    .run(read, () => pluginContainer.transform(source, id, { moduleType }))
    .catch(() => {});
  // Disable the `AsyncLocalStorage` between reads, since it slows every promise in the process.
  if (--readsInProgress === 0) reading.disable();
  return read.code ?? '';
}

/**
 * Resolves a relative path that names an existing file exactly, or returns undefined. This skips
 * the plugins' `resolveId` hooks, which would cost more than the rest of the look-ahead.
 */
function resolvePlainPath(
  specifier: string,
  importer: string,
  consumer: string,
): string | undefined {
  if (!/^\.\.?\//.test(specifier) || !path.isAbsolute(importer) || isDependency(importer))
    return undefined;
  const id = toSlashes(path.resolve(path.dirname(splitId(importer)[0]), specifier));
  if (!isFile(id)) return undefined;
  return STYLESHEET.test(id) ? wrapperId({ form: 'apply', kind: 'file', id }, consumer) : id;
}

/**
 * Resolves a specifier through Vite's plugins. Returns undefined for a package that Vite has not
 * yet discovered, since resolving it would start its pre-bundling.
 */
async function resolveWithoutPrebundling(
  specifier: string,
  importer: string,
  environment: DevEnvironment,
): Promise<string | undefined> {
  const { pluginContainer, depsOptimizer } = environment;
  const resolve = (options?: object): Promise<Rollup.PartialResolvedId | null> =>
    pluginContainer.resolveId(specifier, importer, options);
  const { optimized = {}, discovered = {} } = depsOptimizer?.metadata ?? {};
  const isDiscovered = Object.hasOwn(optimized, specifier) || Object.hasOwn(discovered, specifier);
  if (
    depsOptimizer &&
    IS_BARE.test(specifier) &&
    !isDiscovered &&
    !STYLESHEET.test(specifier) &&
    !isDependency(importer)
  ) {
    // With `scan`, as in Vite's dependency scanner, resolving does not register the package.
    const { id = '' } = (await resolve({ scan: true })) ?? {};
    const isExcluded = depsOptimizer.options.exclude?.some((name) =>
      `${specifier}/`.startsWith(`${name}/`),
    );
    if (isDependency(id) && IS_JAVASCRIPT.test(splitId(id)[0]) && !isExcluded) return undefined;
  }
  const resolved = await resolve();
  return resolved && !resolved.external ? resolved.id : undefined;
}

/**
 * Returns a module's imports, or none if it cannot be read. Vite reports that error when a page
 * requests the module.
 */
export async function lookAhead(id: string, environment: DevEnvironment): Promise<Edges<string>> {
  const code = await javaScriptOf(id, environment).catch(() => undefined);
  if (!code) return NO_EDGES;
  const resolveAll = async (specifiers: string[]): Promise<string[]> => {
    const ids = specifiers.map(
      (each) =>
        resolvePlainPath(each, id, environment.config.consumer) ??
        resolveWithoutPrebundling(each, id, environment).catch(() => undefined),
    );
    return (await Promise.all(ids)).filter((each) => each !== undefined);
  };
  const specifiers = await specifiersIn(code);
  return { static: await resolveAll(specifiers.static), lazy: await resolveAll(specifiers.lazy) };
}
