import path from 'node:path';
import type { ResolvedConfig } from 'vite';
import {
  type CompileSettings,
  DEFAULT_TIMEOUT,
  type LightningOptions,
  type ModulesOptions,
  type PostcssOptions,
  type SassOptions,
  withWholeLoadPaths,
} from '../compile/settings.ts';
import { denyMatcher, realPath } from '../store/access.ts';
import type { ViteHost } from './host.ts';
import type { PluginOptions } from './options.ts';
import { viteResolver } from './resolver.ts';

/** Converts Vite's resolved config and the plugin's options to the compiler's settings. */
export function toCompileSettings(
  config: ResolvedConfig,
  host: ViteHost,
  modules: ModulesOptions | false,
  { batches = true, sassThemes }: PluginOptions,
): CompileSettings {
  const { css, resolve, server, build } = config;
  const root = realPath(config.root);
  const sassOptions = (language: 'scss' | 'sass'): SassOptions =>
    withWholeLoadPaths(css.preprocessorOptions?.[language] as SassOptions | undefined);
  const usesLightning = css.transformer === 'lightningcss';
  const lightningcss = (usesLightning ? (css.lightningcss ?? {}) : {}) as LightningOptions;
  return {
    root,
    // Leave out Vite's own aliases. They name its install folder, which would tie the disk cache to
    // one machine.
    aliases: resolve.alias
      .filter(({ find }) => !String(find).includes('@vite\\/'))
      .map(({ find, replacement }) => ({ find, replacement })),
    bundler: viteResolver(config),
    fallback: (specifier, importer) => host.resolve(specifier, importer),
    isVersioned: config.command === 'build' && !!build.lib,
    sass: { scss: sassOptions('scss'), sass: sassOptions('sass') },
    batches,
    sassThemes,
    postcss:
      typeof css.postcss === 'object'
        ? (css.postcss as PostcssOptions)
        : path.resolve(css.postcss ?? root),
    modules,
    transformer: usesLightning ? 'lightningcss' : 'postcss',
    lightningcss,
    targets: lightningcss.targets,
    timeout: DEFAULT_TIMEOUT,
    isDenied: denyMatcher(server.fs.deny),
    publicDir: config.publicDir ? realPath(config.publicDir) : undefined,
    host,
  };
}
