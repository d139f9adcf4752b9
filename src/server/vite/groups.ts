// Helpers for `import styles from './widget.js?styles'`, which gives all the sheets that a script
// imports as one group. Development and builds both use them.
import type { Rollup } from 'vite';
import { displayPath } from '../compile/support/paths.ts';
import { literal } from '../emit/sheet-module.ts';
import { splitId, STYLESHEET } from './requests.ts';
import { resolveFile } from './resolve-id.ts';
import { GROUP_ID } from './runtime.ts';

export const GROUP_QUERY = /\?styles$/;
const IS_DATA = /\.(?:json5?|html|wasm)$/i;

/** Resolves a `?styles` import to its script's id. Throws if that is not a script Vite can read. */
export async function resolveGroup(
  context: Rollup.PluginContext,
  specifier: string,
  importer: string | undefined,
): Promise<string> {
  const name = specifier.replace(GROUP_QUERY, '');
  const resolved = await resolveFile(context, name, importer);
  const refuse = (reason: string): never => {
    const place = importer ? `${displayPath(splitId(importer)[0])}: ` : '';
    throw Object.assign(new Error(`${place}"${specifier}": ${reason}`), { stack: '' });
  };
  if (!resolved) return refuse(`cannot find "${name}".`);
  const [file] = splitId(resolved.id);
  if (STYLESHEET.test(resolved.id))
    refuse(`?styles is for scripts. For one stylesheet, import "${name}?sheet".`);
  if (IS_DATA.test(file) || context.environment.config.assetsInclude(file))
    refuse(
      '?styles is for scripts. Use it on the script that imports the stylesheets, or ?sheet on one.',
    );
  if (resolved.external && context.environment.config.consumer === 'client')
    refuse(
      'the build leaves this script out, so its sheets are unknown. Have it export its own group.',
    );
  return resolved.id;
}

/**
 * Returns the start of a group's module, which imports `createGroup` and declares `members`, an
 * array of the given `?sheet` modules.
 */
export function groupPrologue(sheetModules: string[]): string {
  return [
    `import { createGroup } from ${literal(GROUP_ID)};`,
    ...sheetModules.map((id, index) => `import sheet${index} from ${literal(id)};`),
    `const members = [${sheetModules.map((_, index) => `sheet${index}`).join(', ')}];`,
  ].join('\n');
}
