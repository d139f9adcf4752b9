import path from 'node:path';
import type { Plugin } from 'vite';
import { toSlashes } from '../compile/support/paths.ts';
import { literal } from '../emit/sheet-module.ts';
import { configError, type PluginOptions } from './options.ts';
import { resolveFile } from './resolve-id.ts';
import { themeFiles, themeSetsOf, themeTags } from './theme-sets.ts';

const SPECIFIER = 'virtual:styleroots/themes';
const ID = `\0${SPECIFIER}`;
const SLOT = /__styleroots_slot_(\w+)__/;
const slot = (name: string | number): string => `__styleroots_slot_${name}__`;

/** Returns JavaScript for the text, with each slot filled from the `values` object. */
function filledCode(text: string): string {
  const parts = text.split(SLOT);
  return parts
    .map((part, index) => (index % 2 ? `escape(values[${literal(part)}])` : literal(part)))
    .join(' + ');
}

/**
 * Serves `virtual:styleroots/themes`, whose `html()` returns the first-paint tags. It is for
 * frameworks that write their own document.
 */
export function themesPlugin(options: PluginOptions): Plugin {
  return {
    name: 'styleroots:themes',
    resolveId: { filter: { id: /^virtual:styleroots\/themes$/ }, handler: () => ID },
    load: {
      filter: { id: /^\0virtual:styleroots\/themes$/ },
      async handler() {
        if (themeSetsOf(options).length === 0)
          throw configError(`"${SPECIFIER}" needs the plugin's "themes" or "themeSets" option.`);
        const { root, html } = this.environment.config;
        const importer = toSlashes(path.join(root, 'index.html'));
        const files = themeFiles(options);
        const imports = files.map(async ([name, file], index) => {
          const find = (specifier: string): Promise<{ id: string } | null> =>
            resolveFile(this, specifier, importer);
          const resolved = (await find(toSlashes(path.resolve(root, file)))) ?? (await find(file));
          if (!resolved)
            throw configError(`cannot find "${file}", the stylesheet of the theme "${name}".`);
          return `import url${index} from ${literal(`${resolved.id}?url`)};`;
        });
        const urls = new Map(files.map(([, file], index) => [file, slot(`url${index}`)]));
        return `${(await Promise.all(imports)).join('\n')}
const escape = (text) => String(text).replace(/[&<>"']/g, (character) => "&#" + character.charCodeAt(0) + ";");
export function html({ nonce = ${literal(html?.cspNonce ?? '')} } = {}) {
  const values = { nonce, ${files.map((_, index) => `url${index}`).join(', ')} };
  return nonce ? ${filledCode(themeTags(options, urls, slot('nonce'), true))} : ${filledCode(themeTags(options, urls, undefined, true))};
}`;
      },
    },
  };
}
