import type { UserConfig } from 'vite';
import type { PluginOptions } from '../options.ts';
import { expectsCssFile, isModular } from './delivery.ts';

/**
 * Returns the Vite config that the delivery needs. Libraries get a relative `base`, so that their
 * files are found wherever they are installed.
 */
export function buildDefaults(
  config: UserConfig,
  { delivery, inject }: PluginOptions,
): UserConfig | null {
  const { base, build } = config;
  if (!build?.lib && delivery === 'import') {
    const assetsInlineLimit = build?.assetsInlineLimit ?? 0;
    return { base: base ?? './', build: { assetsInlineLimit, modulePreload: false } };
  }
  const outputs = [(build?.rolldownOptions ?? build?.rollupOptions)?.output ?? []].flat();
  const isScript = outputs.length > 0 && outputs.every(({ format = 'es' }) => !isModular(format));
  // For links from an iife or umd, turn `cssCodeSplit` off, or Vite would put the CSS into the
  // code.
  if (!build?.lib)
    return delivery === 'link' && isScript ? { build: { cssCodeSplit: false } } : null;
  if (!delivery && !inject && expectsCssFile(config, config)) return null;
  return { base: base ?? './', build: delivery === 'link' ? {} : { cssCodeSplit: true } };
}
