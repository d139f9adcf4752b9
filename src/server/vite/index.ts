// The Vite plugin. It takes the user's `PluginOptions`, and returns the list of Vite plugins that
// compile and serve stylesheets in place of Vite's own. `dev/` handles the dev server, `build/`
// handles builds, and the files in this folder are Vitest's support and what they all share.
import type { Plugin } from 'vite';
import { buildPlugins } from './build/plugin.ts';
import { cssImports } from './css-imports.ts';
import { devPlugins } from './dev/plugin.ts';
import { fileMentions } from './file-mentions.ts';
import { configError, type PluginOptions, validatePluginOptions } from './options.ts';
import { pluginNames } from './other-plugins.ts';
import type { Setup } from './session.ts';
import { themeMismatches } from './theme-mismatches.ts';
import { themesPlugin } from './themes.ts';
import { urlReferences } from './url-references.ts';
import { vitestPlugins } from './vitest.ts';
import { vitestRelatedPlugin } from './vitest-related.ts';

export type { Delivery, InjectCodeOptions, InjectOptions, PluginOptions } from './options.ts';
export type { ThemeSet } from './theme-sets.ts';

/** Takes over Vite's stylesheets: in development, in builds and under Vitest. */
export default function styleroots(options: PluginOptions = {}): Plugin[] {
  validatePluginOptions(options);
  const setup: Setup = { options, pluginNames: new Set() };
  return [
    {
      name: 'styleroots',
      async config({ plugins }) {
        for (const name of await pluginNames(plugins)) setup.pluginNames.add(name);
        // vite-css-modules turns `css.modules` off and patches Vite's CSS plugins, which no longer
        // compile the sheets.
        if (setup.pluginNames.has('patch-css-modules'))
          throw configError(
            'remove patchCssModules() from "plugins". styleroots does its job, and takes its options: styleroots({ exportMode, generateSourceTypes }).',
          );
        // A pre-bundled dependency must not bring a second copy of the runtime.
        return { optimizeDeps: { exclude: ['styleroots'] } };
      },
      configResolved({ logger }) {
        for (const each of themeMismatches(options)) logger.warnOnce(`[styleroots] ${each}`);
      },
    },
    ...fileMentions(),
    ...devPlugins(setup),
    ...buildPlugins(setup),
    themesPlugin(options),
    ...vitestPlugins(setup),
    vitestRelatedPlugin(),
    ...urlReferences(),
    cssImports(options),
  ];
}
