import type { Plugin, PluginOption } from 'vite';
import type { HookFilter } from './hook-filter.ts';

export interface HookResult {
  code?: string;
  map?: string | { sources?: string[]; mappings: string } | null;
  meta?: { vite?: { cssScopeTo?: CssScope } };
}

/** Vite's `cssScopeTo`: the CSS is needed only where this module, or this export of it, is used. */
export type CssScope = readonly [moduleId: string, exportName: string | undefined];

export interface Hook {
  plugin: string;
  filter?: HookFilter;
  handler(this: unknown, ...values: unknown[]): Promise<HookResult | string | null | undefined>;
}

/** The hooks of other plugins that Vite would run on a stylesheet, by stage. */
export interface StylesheetHooks {
  load: Hook[];
  /** These transforms precede `vite:css`, and get the stylesheet's source. */
  before: Hook[];
  /** These transforms run between `vite:css` and `vite:css-post`, and get the compiled CSS. */
  after: Hook[];
  /** These transforms follow `vite:css-post`, and get the stylesheet's JavaScript module. */
  late: Hook[];
}

/** The names of the plugins in a user's config. */
export async function pluginNames(option: PluginOption): Promise<string[]> {
  const value = await option;
  if (Array.isArray(value)) return (await Promise.all(value.map(pluginNames))).flat();
  return value ? [value.name] : [];
}

/**
 * Returns true for a plugin that is not ours, Vitest's or built into Vite. Official plugins such as
 * `vite:vue` share Vite's prefix, so a name from the user's config counts as foreign.
 */
function isForeign(name: string, userNames: Set<string>): boolean {
  if (/^(?:vitest|styleroots)(?::|$)/.test(name)) return false;
  return userNames.has(name) || !/^(?:(?:vite|builtin|native):|(?:alias|commonjs)$)/.test(name);
}

/**
 * Picks the foreign hooks from `all`, an environment's plugins in order, and groups the transforms
 * by their position relative to Vite's two CSS plugins.
 */
export function stylesheetHooks(all: readonly Plugin[], userNames: Set<string>): StylesheetHooks {
  const hooksOf = (name: 'load' | 'transform'): Hook[] =>
    all
      .filter((plugin) => plugin[name])
      .map((plugin) => {
        const given = plugin[name];
        const hook = (typeof given === 'function' ? { handler: given } : given) as Hook & {
          order?: string;
        };
        return { ...hook, plugin: plugin.name };
      })
      .sort((a, b) => rankOf(a.order) - rankOf(b.order));
  const foreign = (hooks: Hook[]): Hook[] =>
    hooks.filter(({ plugin }) => isForeign(plugin, userNames));
  const transforms = hooksOf('transform');
  const [cssIndex, cssPostIndex] = ['vite:css', 'vite:css-post'].map((name) =>
    transforms.findIndex(({ plugin }) => plugin === name),
  );
  return {
    load: foreign(hooksOf('load')),
    before: foreign(transforms.slice(0, cssIndex)),
    after: foreign(transforms.slice(cssIndex, cssPostIndex)),
    late: foreign(transforms.slice(cssPostIndex)),
  };
}

const rankOf = (order?: string): number => Number(order === 'post') - Number(order === 'pre');
