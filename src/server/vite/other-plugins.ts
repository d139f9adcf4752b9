import type { Plugin, PluginOption } from 'vite';
import type { HookFilter } from './hook-filter.ts';

export interface HookResult {
  code?: string;
  map?: string | { sources?: string[]; mappings: string } | null;
  meta?: { vite?: { cssScopeTo?: CssScope } };
}

/** CSS that is needed only where this module, or this export of it, is. */
export type CssScope = readonly [moduleId: string, exportName: string | undefined];

export interface Hook {
  plugin: string;
  filter?: HookFilter;
  handler(this: unknown, ...values: unknown[]): Promise<HookResult | string | null | undefined>;
}

/** The hooks that Vite would run over a stylesheet. */
export interface StylesheetHooks {
  load: Hook[];
  /** They see the source. */
  before: Hook[];
  /** They see the CSS. */
  after: Hook[];
  /** They see the JavaScript that stands for it. */
  late: Hook[];
}

/** The names of the plugins in a user's config. */
export async function pluginNames(option: PluginOption): Promise<string[]> {
  const value = await option;
  if (Array.isArray(value)) return (await Promise.all(value.map(pluginNames))).flat();
  return value ? [value.name] : [];
}

/** Vite's own work on stylesheets is what we replace. Official plugins share the prefix `vite:`. */
function isForeign(name: string, userNames: Set<string>): boolean {
  if (/^(?:vitest|styleroots)(?::|$)/.test(name)) return false;
  return userNames.has(name) || !/^(?:(?:vite|builtin|native):|(?:alias|commonjs)$)/.test(name);
}

/** `all` are an environment's plugins, in order. A transform's stage is its place among Vite's own. */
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
  const [compiles, wraps] = ['vite:css', 'vite:css-post'].map((name) =>
    transforms.findIndex(({ plugin }) => plugin === name),
  );
  return {
    load: foreign(hooksOf('load')),
    before: foreign(transforms.slice(0, compiles)),
    after: foreign(transforms.slice(compiles, wraps)),
    late: foreign(transforms.slice(wraps)),
  };
}

const rankOf = (order?: string): number => Number(order === 'post') - Number(order === 'pre');
