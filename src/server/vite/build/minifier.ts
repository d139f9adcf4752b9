import type { Targets } from 'lightningcss';
import type { Environment, Rollup } from 'vite';
import { minify } from '../../compile/css/lightning.ts';
import type { MappedCss } from '../../compile/css/mapped-css.ts';
import type { Part } from '../../compile/link/join.ts';
import type { Sheet } from '../../compile/link/link.ts';
import type { LightningOptions } from '../../compile/settings.ts';
import { minifyWithEsbuild } from './esbuild-minifier.ts';
import { withoutRepeats } from './repeats.ts';
import { cssTargets } from './targets.ts';

/** Minifies each sheet of a build once, however many outputs it goes into. */
export class Minifier {
  readonly #config: Environment['config'];
  readonly #targets: Targets | undefined;
  readonly #usesEsbuild: boolean;
  readonly #results = new WeakMap<Sheet, MappedCss>();

  constructor({ environment: { config }, meta }: Rollup.PluginContext) {
    const { cssMinify } = config.build;
    // `cssMinify: true` means Vite's default minifier, which is esbuild up to Vite 7.
    this.#usesEsbuild = cssMinify === 'esbuild' || (cssMinify === true && !meta.rolldownVersion);
    this.#config = config;
    this.#targets = cssTargets(config.build.cssTarget);
  }

  of(sheet: Sheet): MappedCss {
    const { cssMinify, sourcemap } = this.#config.build;
    const { css, maps, source } = sheet;
    if (!cssMinify) return { css, maps };
    if (!this.#results.has(sheet)) {
      const options = this.#config.css.lightningcss as LightningOptions;
      const result = this.#usesEsbuild
        ? minifyWithEsbuild({ css, maps }, source.file, this.#config)
        : minify({ css, maps }, source, this.#targets, options, !!sourcemap);
      this.#results.set(sheet, result);
    }
    return this.#results.get(sheet)!;
  }

  /** Removes repeated rules from minified sheets that go into one file, if `cssMinify` is on. */
  together(parts: Part[]): Part[] {
    return this.#config.build.cssMinify ? withoutRepeats(parts) : parts;
  }
}
