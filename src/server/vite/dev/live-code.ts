// Writes a wrapper's code for the dev server: that of `wrapperCode`, plus what hot updates need.
import type { Environment } from 'vite';
import type { Sheet } from '../../compile/link/link.ts';
import { shortHash } from '../../compile/support/hash.ts';
import { literal } from '../../emit/sheet-module.ts';
import type { PublishedSheet } from '../../http/catalog.ts';
import { inlineCss } from '../../http/page-module.ts';
import { companionId, withComposed } from '../companions.ts';
import { hasCustomCode, injectCodeOptions } from '../custom-injection.ts';
import type { PluginOptions } from '../options.ts';
import type { Wrapper } from '../requests.ts';
import { CLIENT_SPECIFIER } from '../runtime.ts';
import { isBundled } from './bundled.ts';
import { injectedCode } from './injected-code.ts';
import { wrapperCode } from './wrapper-code.ts';

export interface LiveWrapper {
  wrapper: Wrapper;
  environment: Environment;
  options: PluginOptions;
  /**
   * True if Vite must run the wrapper again for each update, because it is bundled or another
   * plugin changes the CSS in its code.
   */
  isUpdatedByVite?: boolean;
}

/**
 * Returns code by which a wrapper accepts its own updates, and passes one on to its importers only
 * if `exports` has changed.
 */
const selfAcceptCode = (exports: string): string => `
if (import.meta.hot) {
  import.meta.hot.data.exports = ${literal(exports)};
  import.meta.hot.accept(() => {
    if (import.meta.hot.data.exports !== ${literal(exports)}) import.meta.hot.invalidate();
  });
}`;

/**
 * Returns code that removes a sheet when its wrapper loses its last importer. Bundled wrappers need
 * it, since the server cannot see the imports inside a bundle.
 */
const pruneCode = (id: string): string => `
import { _page } from ${literal(CLIENT_SPECIFIER)};
if (import.meta.hot) import.meta.hot.prune(() => _page?.drop(${literal(id)}));`;

const isOnServer = ({ environment }: LiveWrapper): boolean =>
  environment.config.consumer === 'server';

/**
 * Returns true if the user's `inject` code applies this wrapper's sheet, in place of the runtime.
 */
export function isInjected(live: LiveWrapper): boolean {
  const { inject = {} } = live.options;
  return (
    !isOnServer(live) &&
    live.wrapper.form === 'apply' &&
    !!inject.dev?.enableDev &&
    hasCustomCode(inject)
  );
}

/**
 * Returns a text that changes when a wrapper's exports do. Importers may have copied those values,
 * so they must then run again.
 */
export function exportsOf({ form }: Wrapper, sheet: PublishedSheet): string {
  if (form === 'inline') return inlineCss(sheet);
  return form === 'url' ? '' : JSON.stringify(sheet.classes);
}

/**
 * Returns the wrapper for virtual CSS. Vite serves and updates that CSS itself, so the wrapper
 * imports Vite's module and has the runtime follow its `<style>`.
 */
export function followingCode(live: LiveWrapper, sheetId: string): string {
  const viteId = literal(live.wrapper.id);
  if (isOnServer(live)) return `import ${viteId};`;
  return `import ${viteId};
import { _page } from ${literal(CLIENT_SPECIFIER)};
_page?.follow(${viteId}, ${literal(sheetId)});`;
}

export function liveCode(live: LiveWrapper, sheet: Sheet, published: PublishedSheet): string {
  const { wrapper, environment, options, isUpdatedByVite } = live;
  const { inject, exportMode } = options;
  if (isOnServer(live)) {
    // Import the companions, since frameworks find the CSS for a first paint among the imports of a
    // server's modules.
    const companions = wrapper.form === 'apply' ? withComposed(wrapper, sheet) : [];
    const imports = companions.map((each) => `import ${literal(companionId(each))};\n`);
    return (
      imports.join('') + wrapperCode(wrapper, sheet, published, { exportMode, applies: false })
    );
  }
  const accept = selfAcceptCode(shortHash(exportsOf(wrapper, published)));
  if (isInjected(live)) return injectedCode(sheet, published, options) + accept;

  const attributes = inject?.dev?.enableDev ? injectCodeOptions(inject).attributes : undefined;
  const settings = { exportMode, applies: true, attributes, isLive: !isUpdatedByVite };
  const code = wrapperCode(wrapper, sheet, published, settings);
  // Import the runtime, which keeps links to this URL up to date.
  if (wrapper.form === 'url') return `import ${literal(CLIENT_SPECIFIER)};\n${code}`;
  if (isBundled(environment) && wrapper.form === 'apply')
    return code + accept + pruneCode(published.id);
  return wrapper.kind === 'hosted' || isUpdatedByVite ? code + accept : code;
}
