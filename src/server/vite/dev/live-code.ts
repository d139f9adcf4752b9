// A wrapper's code on a dev server, where it must also take part in updates.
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
  /** Its code runs again for each update: it is bundled, or another plugin changes the CSS in it. */
  isUpdatedByVite?: boolean;
}

/** Runs again by itself, and passes an update on to its importers only if its exports differ. */
const selfAccepting = (exports: string): string => `
if (import.meta.hot) {
  import.meta.hot.data.exports = ${literal(exports)};
  import.meta.hot.accept(() => {
    if (import.meta.hot.data.exports !== ${literal(exports)}) import.meta.hot.invalidate();
  });
}`;

/** No server knows the imports inside a bundle, so a wrapper says itself that it has lost its last. */
const pruning = (id: string): string => `
import { _page } from ${literal(CLIENT_SPECIFIER)};
if (import.meta.hot) import.meta.hot.prune(() => _page?.drop(${literal(id)}));`;

const isOnServer = ({ environment }: LiveWrapper): boolean =>
  environment.config.consumer === 'server';

/** The user's own code applies it, in place of the runtime. */
export function isInjected(live: LiveWrapper): boolean {
  const { inject = {} } = live.options;
  return (
    !isOnServer(live) &&
    live.wrapper.form === 'apply' &&
    !!inject.dev?.enableDev &&
    hasCustomCode(inject)
  );
}

/** What importers have taken from a wrapper, and cannot be updated behind their backs. */
export function exportsOf({ form }: Wrapper, sheet: PublishedSheet): string {
  if (form === 'inline') return inlineCss(sheet);
  return form === 'url' ? '' : JSON.stringify(sheet.classes);
}

/** Vite serves and updates virtual CSS itself, and the runtime takes it from Vite's tag. */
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
    // Frameworks find the CSS for a first paint among the imports of a server's modules.
    const companions = wrapper.form === 'apply' ? withComposed(wrapper, sheet) : [];
    const imports = companions.map((each) => `import ${literal(companionId(each))};\n`);
    return (
      imports.join('') + wrapperCode(wrapper, sheet, published, { exportMode, applies: false })
    );
  }
  const accept = selfAccepting(shortHash(exportsOf(wrapper, published)));
  if (isInjected(live)) return injectedCode(sheet, published, options) + accept;

  const attributes = inject?.dev?.enableDev ? injectCodeOptions(inject).attributes : undefined;
  const settings = { exportMode, applies: true, attributes, isLive: !isUpdatedByVite };
  const code = wrapperCode(wrapper, sheet, published, settings);
  // The runtime is what keeps links to this URL up to date.
  if (wrapper.form === 'url') return `import ${literal(CLIENT_SPECIFIER)};\n${code}`;
  if (isBundled(environment) && wrapper.form === 'apply')
    return code + accept + pruning(published.id);
  return wrapper.kind === 'hosted' || isUpdatedByVite ? code + accept : code;
}
