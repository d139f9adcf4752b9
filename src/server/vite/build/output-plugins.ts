import type { Environment, Plugin } from 'vite';
import { withMap } from '../edits.ts';
import type { PluginOptions } from '../options.ts';
import { type CssDelivery, isModular } from './delivery.ts';
import { OutputFiles } from './files.ts';
import { mendManifests } from './manifest.ts';
import { marker } from './markers.ts';
import type { SheetModules } from './modules.ts';
import { Output } from './output.ts';
import type { BuiltPages } from './pages.ts';

/** One environment's build. The bundler renders its outputs one after another. */
export interface Build {
  modules: SheetModules;
  pages: BuiltPages;
  hasPrelude: boolean;
  /** Set once the store has begun to close. */
  closing?: Promise<void>;
  rendering?: { format: string; files: OutputFiles; output?: Output };
}

/** Returns the plugins that write an output's CSS, before Vite's own CSS hooks and after them. */
export function outputPlugins(builds: Map<Environment, Build>, options: PluginOptions): Plugin[] {
  const renderingIn = (environment: Environment): NonNullable<Build['rendering']> =>
    builds.get(environment)!.rendering!;
  const deliveryIn = (environment: Environment): CssDelivery | undefined =>
    renderingIn(environment).output?.delivery;

  const beforeVite: Plugin = {
    name: 'styleroots:render',
    apply: 'build',
    enforce: 'pre',
    renderStart(outputOptions) {
      const build = builds.get(this.environment)!;
      const { session, minifier } = build.modules;
      const files = new OutputFiles(this, session.store, minifier, outputOptions);
      build.modules.settle(this);
      build.rendering = { format: outputOptions.format, files };
      build.pages.emit(files);
    },
    intro() {
      return isModular(renderingIn(this.environment).format) ? '' : marker('start');
    },
    outro() {
      return isModular(renderingIn(this.environment).format) ? '' : marker('end');
    },

    // Run before plugins that search a chunk's code for their own CSS in order to fill it in.
    renderChunk: {
      order: 'pre',
      handler(code, chunk, { sourcemap }, { chunks }) {
        const { modules, hasPrelude, rendering } = builds.get(this.environment)!;
        const { format, files } = rendering!;
        rendering!.output ??= new Output(this, chunks, {
          modules,
          files,
          options,
          format,
          hasPrelude,
        });
        const edited = rendering!.output.renderChunk(this, code, chunk);
        return edited.hasChanged() ? withMap(edited, !!sourcemap) : null;
      },
    },

    generateBundle: {
      order: 'pre',
      handler(_options, bundle) {
        renderingIn(this.environment).output?.finish(bundle);
      },
    },
  };

  const write: Plugin = {
    name: 'styleroots:write',
    apply: 'build',
    enforce: 'pre',
    renderChunk(_code, chunk) {
      renderingIn(this.environment).output!.announceNeeds(chunk);
    },
    // This needs a hook of its own, since a file that one hook emits is in the bundle only from the
    // next.
    generateBundle: {
      order: 'pre',
      handler(_options, bundle) {
        renderingIn(this.environment).files.finish(bundle);
      },
    },
  };

  const afterVite: Plugin = {
    name: 'styleroots:render-late',
    apply: 'build',
    enforce: 'post',
    renderChunk(code, chunk, { sourcemap }) {
      const edited = deliveryIn(this.environment)?.renderLate?.(code, chunk);
      return edited?.hasChanged() ? withMap(edited, !!sourcemap) : null;
    },
    augmentChunkHash(chunk) {
      return deliveryIn(this.environment)?.hashOf?.(chunk);
    },
    generateBundle(_options, bundle) {
      deliveryIn(this.environment)?.finishLate?.(bundle);
    },
  };

  const manifest: Plugin = {
    name: 'styleroots:manifest',
    apply: 'build',
    generateBundle: {
      order: 'post',
      handler(_options, bundle) {
        const { modules, rendering } = builds.get(this.environment)!;
        if (rendering?.output)
          mendManifests(bundle, this.environment, modules, rendering.output.cssEntries);
      },
    },
  };
  return [beforeVite, write, afterVite, manifest];
}
