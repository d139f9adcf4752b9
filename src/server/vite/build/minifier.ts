import type { Targets } from 'lightningcss';
import type { Environment } from 'vite';
import { minify } from '../../compile/css/lightning.ts';
import type { MappedCss } from '../../compile/css/mapped-css.ts';
import type { Part } from '../../compile/link/join.ts';
import type { Sheet } from '../../compile/link/link.ts';
import type { LightningOptions } from '../../compile/settings.ts';
import { withoutRepeats } from './repeats.ts';
import { cssTargets } from './targets.ts';

/** Minifies each sheet of a build once, however many outputs it goes into. */
export class Minifier {
  readonly #config: Environment['config'];
  readonly #targets: Targets | undefined;
  readonly #results = new WeakMap<Sheet, MappedCss>();

  constructor(config: Environment['config']) {
    this.#config = config;
    this.#targets = cssTargets(config.build.cssTarget);
  }

  of(sheet: Sheet): MappedCss {
    const { cssMinify, sourcemap } = this.#config.build;
    const { css, maps, source } = sheet;
    if (!cssMinify) return { css, maps };
    const options = this.#config.css.lightningcss as LightningOptions;
    if (!this.#results.has(sheet))
      this.#results.set(sheet, minify({ css, maps }, source, this.#targets, options, !!sourcemap));
    return this.#results.get(sheet)!;
  }

  /** What more can be saved where minified sheets go into one file. */
  together(parts: Part[]): Part[] {
    return this.#config.build.cssMinify ? withoutRepeats(parts) : parts;
  }
}
