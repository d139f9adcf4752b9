import { readFileSync } from 'node:fs';
import path from 'node:path';
import type { Rollup } from 'vite';
import { fillAssets } from '../../compile/css/assets.ts';
import type { CompileSettings } from '../../compile/settings.ts';
import { relativePath } from '../../compile/support/paths.ts';
import { dataUrlOf, inlineFlagOf, isSmall, withoutInlineFlag } from '../inline-assets.ts';
import type { Target } from './urls.ts';

/**
 * Returns the URL for a file. `dataUrl` returns the file's content as a data URL, and is absent if
 * the CSS says `?no-inline`.
 */
export type UrlWriter = (target: Target, dataUrl?: () => string) => string;

/**
 * Matches a `url()` around an asset's placeholder, from which a minifier has removed the quotes.
 */
const UNQUOTED = /url\((__styleroots_asset_[^"\s)]*)\)/g;

/** Emits or inlines the fonts and images that one output's CSS refers to. */
export class OutputAssets {
  readonly #context: Rollup.PluginContext;
  readonly #settings: CompileSettings;
  readonly #contents = new Map<string, Buffer>();
  readonly #isSmall = new Map<string, boolean>();
  readonly #fileNames = new Map<string, string>();

  constructor(context: Rollup.PluginContext, settings: CompileSettings) {
    this.#context = context;
    this.#settings = settings;
  }

  /**
   * Replaces the compiler's asset placeholders in `text` with URLs, and emits the files they name.
   */
  fill(text: string, urlOf: UrlWriter, mustInline = false): string {
    const { root, publicDir = root } = this.#settings;
    const quoted = text.replace(UNQUOTED, (_, placeholder: string) => {
      const url = this.fill(placeholder, urlOf, mustInline);
      return /['()]/.test(url) ? `url("${url}")` : `url(${url})`;
    });
    return fillAssets(quoted, root, ({ file, hash }, written) => {
      const suffix = withoutInlineFlag(written);
      if (!hash) return urlOf({ fileName: relativePath(publicDir, file), suffix, type: 'public' });
      const [fragment = ''] = (file.endsWith('.svg') && /#.*/.exec(suffix)) || [];
      const dataUrl = (): string => dataUrlOf(file, this.#contentOf(file)) + fragment;
      const flag = inlineFlagOf(written);
      if (mustInline || (flag ?? (!fragment && this.#fitsLimit(file)))) return dataUrl();
      const target = { fileName: this.#emit(file), suffix, type: 'asset' } as const;
      return urlOf(target, flag === false ? undefined : dataUrl);
    });
  }

  #fitsLimit(file: string): boolean {
    const { build } = this.#context.environment.config;
    // Do not inline a library's assets by size. The consumer's bundler decides that.
    if (build.lib) return false;
    if (!this.#isSmall.has(file))
      this.#isSmall.set(file, isSmall(file, this.#contentOf(file), build));
    return this.#isSmall.get(file)!;
  }

  #emit(file: string): string {
    if (!this.#fileNames.has(file)) {
      const reference = this.#context.emitFile({
        type: 'asset',
        name: path.basename(file),
        originalFileName: relativePath(this.#settings.root, file),
        source: this.#contentOf(file),
      });
      this.#fileNames.set(file, this.#context.getFileName(reference));
    }
    return this.#fileNames.get(file)!;
  }

  #contentOf(file: string): Buffer {
    if (!this.#contents.has(file)) this.#contents.set(file, readFileSync(file));
    return this.#contents.get(file)!;
  }
}
