import type { Sheet } from '../../compile/link/link.ts';
import { viteIdOf } from '../../compile/read/source.ts';
import { classExports, literal } from '../../emit/sheet-module.ts';
import type { PublishedSheet } from '../../http/catalog.ts';
import { customCode, functionCode, injectCodeOptions } from '../custom-injection.ts';
import type { InjectOptions, PluginOptions } from '../options.ts';
import { linkedWrapper } from '../requests.ts';
import { wrapperId } from './ids.ts';

const ID_ATTRIBUTE = 'data-vite-dev-id';

function removalCode({ dev = {} }: InjectOptions, id: string): string {
  if (dev.removeStyleCodeFunction)
    return `${functionCode(dev.removeStyleCodeFunction)}(${literal(id)});`;
  return (
    dev.removeStyleCode?.(id) ??
    `for (const style of document.querySelectorAll("style[${ID_ATTRIBUTE}]"))
      if (style.getAttribute("${ID_ATTRIBUTE}") === ${literal(id)}) style.remove();`
  );
}

/**
 * Returns a wrapper that applies its sheet with the user's own code, for `inject.dev.enableDev`.
 */
export function injectedCode(
  { source, imports }: Sheet,
  { css, classes, isScoped }: PublishedSheet,
  { inject = {}, exportMode }: PluginOptions,
): string {
  const id = viteIdOf(source);
  const options = injectCodeOptions(inject);
  const attributes = { ...options.attributes, [ID_ATTRIBUTE]: id };
  return [
    // Import each composed sheet's own wrapper, so that it is applied only once.
    ...imports.map(
      (each) => `import ${literal(wrapperId({ ...linkedWrapper(each.source), form: 'apply' }))};`,
    ),
    customCode(inject, literal(inject.preRenderCSSCode?.(css) ?? css), { ...options, attributes }),
    `import.meta.hot?.dispose(() => {${removalCode(inject, id)}\n});`,
    isScoped ? classExports(classes, { exportMode }) : '',
  ].join('\n');
}
