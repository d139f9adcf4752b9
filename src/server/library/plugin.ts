import { readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { completeOutput, withNodeDefaults, type LibraryOutput } from './build/output.ts';
import { planBuild, type LibraryPlan } from './build/plan.ts';
import { Progress } from './build/progress.ts';
import { isOwnSource } from './build/side-effects.ts';
import { expandLibEntry } from './build/vite-entries.ts';
import {
  formatOf,
  type Bundle,
  type BundlerPlugin,
  type InputOptions,
  type OutputOptions,
  type PluginContext,
  type ViteConfig,
  type ViteUserConfig,
} from './bundler.ts';
import { findModulesWithEffects } from './effects/module-effects.ts';
import { shipDeclarations } from './manifest/ship-declarations.ts';
import { updatePackageJson } from './manifest/update.ts';
import { validateOutputs } from './manifest/validate-outputs.ts';
import { libraryError, validateLibraryOptions, type LibraryOptions } from './options.ts';
import { isObject } from './package-json.ts';

/**
 * Expands glob entries and mirrors the source tree in the output. With `exports: true`, it also
 * keeps package.json in step, once the bundle is closed and every output has been written.
 */
export function library(options: LibraryOptions = {}): BundlerPlugin {
  validateLibraryOptions(options);
  let vite: ViteConfig | undefined;
  let plan: LibraryPlan | undefined;
  let hasModuleSideEffectsOption = false;
  let modulesWithEffects = new Set<string>();
  let progress = new Progress();
  const outputs = new Map<string, LibraryOutput>();
  const keyOf = (output: OutputOptions): string => `${formatOf(output)}:${output.dir}`;

  // Each hook that depends on other plugins sets its `order`, so users may list this one anywhere.
  const plugin = {
    name: 'styleroots:library',
    apply: 'build',
    enforce: 'post',

    config: {
      order: 'pre',
      handler: (config: ViteUserConfig) => expandLibEntry(config, options),
    },
    configResolved(config: ViteConfig): void {
      vite = config;
    },
    options: {
      order: 'pre',
      handler(input: InputOptions): InputOptions | null {
        const cwd = vite?.root ?? resolve(input.cwd ?? '');
        plan = vite && hasHtmlEntry(input.input) ? undefined : planBuild(input.input, cwd, options);
        const lib = vite?.build.lib;
        if (plan && lib && lib.cssFileName) plan.wholeCss = `${lib.cssFileName}.css`;
        const { treeshake } = input;
        hasModuleSideEffectsOption =
          isObject(treeshake) && treeshake.moduleSideEffects !== undefined;
        return plan ? { ...input, input: plan.entries } : null;
      },
    },
    buildStart(this: PluginContext): void {
      plan?.partials.forEach((file) => this.addWatchFile(file));
    },
    transform: {
      order: 'pre',
      handler(_code: string, id: string): { moduleSideEffects: true } | null {
        if (!plan?.manifest || hasModuleSideEffectsOption) return null;
        return isOwnSource(id, dirname(plan.manifest.file)) ? { moduleSideEffects: true } : null;
      },
    },
    watchChange(): void {
      progress = new Progress();
    },
    async buildEnd(this: PluginContext, error?: Error): Promise<void> {
      if (error) progress.fail();
      else if (plan?.manifest) modulesWithEffects = await findModulesWithEffects(this);
    },
    outputOptions: {
      order: 'pre',
      handler(output: OutputOptions): OutputOptions | null {
        progress.configure();
        return plan?.manifest ? withNodeDefaults(output, plan.manifest.data.type) : null;
      },
    },
    renderStart: { order: 'pre', handler: () => progress.start() },

    generateBundle: {
      order: 'post',
      handler(this: PluginContext, output: OutputOptions, bundle: Bundle, isWrite: boolean): void {
        for (const [fileName, file] of plan?.partials ?? []) {
          this.emitFile({ type: 'asset', fileName, source: readFileSync(file) });
        }
        const completed =
          plan?.manifest && completeOutput(this, output, bundle, plan, modulesWithEffects);
        if (!isWrite) progress.skip();
        else if (completed) outputs.set(keyOf(output), completed);
      },
    },
    writeBundle: {
      order: 'post',
      sequential: true,
      handler(output: OutputOptions, bundle: Bundle): void {
        const written = outputs.get(keyOf(output));
        if (written) written.files = Object.keys(bundle);
        progress.finish();
      },
    },
    closeBundle: {
      order: 'post',
      sequential: true,
      async handler(this: PluginContext): Promise<void> {
        const { succeeded } = progress;
        const written = [...outputs.values()];
        progress = new Progress();
        // In watch mode `closeBundle` may run after each output, so the earlier outputs are kept.
        if (!this.meta.watchMode) outputs.clear();
        if (!succeeded || !plan?.manifest) return;

        const [main, ...others] = ['es', 'cjs'].flatMap(
          (format) => written.find((output) => output.format === format) ?? [],
        );
        if (!main) throw libraryError('"exports: true" needs an es or cjs output.');
        const chosen: [LibraryOutput, ...LibraryOutput[]] = [main, ...others];
        const { file } = plan.manifest;
        validateOutputs(chosen, dirname(file));
        const aliases = vite?.resolve.alias ?? [];
        const typesOf = shipDeclarations(chosen, plan, options.declarations, aliases);
        await updatePackageJson(file, chosen, plan, typesOf, (message) => this.warn(message));
      },
    },
  };
  return plugin;
}

/**
 * True if an input is an HTML file, in which case the plugin stays out of the build. Storybook and
 * demo pages build an app from the library's own Vite config.
 */
function hasHtmlEntry(input: unknown): boolean {
  const ids = typeof input === 'object' && input !== null ? Object.values(input) : [input];
  return ids.some((id) => typeof id === 'string' && id.endsWith('.html'));
}
