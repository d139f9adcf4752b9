import { classExports, literal } from '../../emit/sheet-module.ts';
import type { PublishedSheet } from '../../http/catalog.ts';
import { inlineCss } from '../../http/page-module.ts';
import { customCode, functionCode, injectCodeOptions } from '../custom-injection.ts';
import type { InjectOptions, PluginOptions } from '../options.ts';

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

/** With `inject.dev.enableDev`: a module that applies its sheet through the user's own code. */
export function injectedCode(
  sheet: PublishedSheet,
  id: string,
  { inject = {}, exportMode }: PluginOptions,
): string {
  const options = injectCodeOptions(inject);
  const attributes = { ...options.attributes, [ID_ATTRIBUTE]: id };
  const css = inlineCss(sheet);
  return [
    customCode(inject, literal(inject.preRenderCSSCode?.(css) ?? css), { ...options, attributes }),
    `import.meta.hot?.dispose(() => {${removalCode(inject, id)}\n});`,
    sheet.isScoped ? classExports(sheet.classes, { exportMode }) : '',
  ].join('\n');
}
