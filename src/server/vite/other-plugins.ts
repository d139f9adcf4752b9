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

/** Vite's own plugins are not in the user's list. Their work on stylesheets is what we replace. */
export async function pluginNames(option: PluginOption): Promise<string[]> {
  const value = await option;
  if (Array.isArray(value)) return (await Promise.all(value.map(pluginNames))).flat();
  return value && !/^(?:vitest|styleroots)(?::|$)/.test(value.name) ? [value.name] : [];
}

export function stylesheetHooks(all: readonly Plugin[], names: Set<string>): StylesheetHooks {
  const hooksOf = (name: 'load' | 'transform'): (Hook & { order?: string; stage?: string })[] =>
    all
      .filter((plugin) => names.has(plugin.name) && plugin[name])
      .map((plugin) => {
        const given = plugin[name];
        const hook = (typeof given === 'function' ? { handler: given } : given) as Hook & {
          order?: string;
        };
        return { ...hook, plugin: plugin.name, stage: hook.order ?? plugin.enforce };
      })
      .sort((a, b) => rankOf(a.order) - rankOf(b.order));
  const transforms = hooksOf('transform');
  return {
    load: hooksOf('load'),
    before: transforms.filter(({ stage }) => stage === 'pre'),
    after: transforms.filter(({ stage }) => !stage),
    late: transforms.filter(({ stage }) => stage === 'post'),
  };
}

const rankOf = (order?: string): number => Number(order === 'post') - Number(order === 'pre');
