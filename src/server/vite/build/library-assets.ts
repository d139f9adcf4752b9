import jsTokens from 'js-tokens';
import MagicString from 'magic-string';
import type { Plugin } from 'vite';
import { withMap } from '../edits.ts';
import type { PluginOptions } from '../options.ts';
import { deliveryFor, formatsOf } from './delivery.ts';

/** Yields the path in each `new URL('…', import.meta.url)`, and the offset of its closing quote. */
function* urlPaths(code: string): Generator<[path: string, end: number]> {
  let offset = 0;
  const reference = /new\s+URL\s*\(\s*(['"`])([^'"`\n$?#:]+)(?=\1\s*,\s*import\.meta\.url\b)/y;
  for (const { value } of jsTokens(code)) {
    reference.lastIndex = offset;
    const match = value === 'new' && reference.exec(code);
    if (match) yield [match[2]!, reference.lastIndex];
    offset += value.length;
  }
}

/**
 * Adds `?no-inline` to the assets that a library's scripts use, for `delivery: 'import'`. Vite
 * would otherwise turn each into a data URL.
 */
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
    transform: {
      filter: { id: { exclude: /[?&]raw\b/ }, code: 'import.meta.url' },
      handler(code) {
        const edited = new MagicString(code);
        for (const [path, end] of urlPaths(code))
          if (this.environment.config.assetsInclude(path)) edited.appendLeft(end, '?no-inline');
        return edited.hasChanged() ? withMap(edited) : null;
      },
    },
  };
}
