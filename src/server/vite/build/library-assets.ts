import type { Plugin } from 'vite';
import type { PluginOptions } from '../options.ts';
import { deliveryFor, formatsOf } from './delivery.ts';

/** Vite turns every asset of a library into a data URL, unless its import says otherwise. */
export function libraryAssets(options: PluginOptions): Plugin {
  return {
    name: 'styleroots:library-assets',
    apply: 'build',
    enforce: 'pre',
    applyToEnvironment: ({ config }) =>
      !!config.build.lib &&
      config.consumer === 'client' &&
      formatsOf(config).some((format) => deliveryFor(format, config, options) === 'import'),
    resolveId: {
      order: 'pre',
      filter: { id: { include: /\.\w+(?:\?url)?$/, exclude: /\.[cm]?[jt]sx?$/ } },
      async handler(specifier, importer, resolveOptions) {
        if (!importer || resolveOptions.custom?.styleroots) return null;
        if (!this.environment.config.assetsInclude(specifier.replace(/\?url$/, ''))) return null;
        const resolved = await this.resolve(specifier, importer, resolveOptions);
        if (!resolved || resolved.external) return resolved;
        return {
          ...resolved,
          id: `${resolved.id}${resolved.id.includes('?') ? '&' : '?'}no-inline`,
        };
      },
    },
  };
}
