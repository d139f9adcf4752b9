import type { Environment } from 'vite';
import { encodePath } from '../../compile/support/paths.ts';
import { literal } from '../../emit/sheet-module.ts';
import { specifierBetween } from '../../emit/specifier.ts';

/** A file in the output folder. */
export interface Target {
  fileName: string;
  /** What follows the path in the URL, such as `?v=2#icon`. */
  suffix?: string;
  type: 'asset' | 'public';
}

/** A URL, or code that gives one at run time. */
export type Url = string | { runtime: string };

const relativeUrl = ({ fileName, suffix = '' }: Target, host: string): string =>
  encodePath(specifierBetween(host, fileName)) + suffix;

/** Writes the URLs of output files, following `base` and `experimental.renderBuiltUrl`. */
export class Urls {
  readonly #config: Environment['config'];
  readonly #format: string;

  constructor(config: Environment['config'], format: string) {
    this.#config = config;
    this.#format = format;
  }

  /**
   * Returns the URL of `target` for the CSS or HTML file `host`, which cannot compute one at run
   * time.
   */
  inFile(target: Target, host: string): string {
    const url = this.#fixedUrl(target, host, host.endsWith('.html') ? 'html' : 'css');
    if (typeof url === 'object')
      throw new Error(`renderBuiltUrl cannot give { runtime } for ${target.fileName} in ${host}.`);
    return url ?? relativeUrl(target, host);
  }

  /**
   * Returns the URL of `target` for the script `host`. `dataUrl` is the fallback for a classic
   * script that cannot learn its own URL, as under `import()` or in a browser extension.
   */
  inScript(target: Target, host: string, dataUrl?: () => string): Url {
    const fixed = this.#fixedUrl(target, host, 'js');
    if (fixed) return fixed;
    const from = (base: string): string =>
      `new URL(${literal(relativeUrl(target, host))}, ${base}).href`;
    // A consumer's bundler recognises `new URL(…, import.meta.url)`, and copies the file.
    if (this.#format === 'es') return { runtime: from('import.meta.url') };
    if (this.#config.isWorker) return { runtime: from('self.location.href') };
    if (!dataUrl)
      return {
        runtime: from(
          `typeof document < "u" ? document.currentScript?.src || document.baseURI : "file:///"`,
        ),
      };
    const script = 'globalThis.document?.currentScript?.src';
    return { runtime: `(${script} ? ${from(script)} : ${literal(dataUrl())})` };
  }

  /** Returns the URL that `renderBuiltUrl` or `base` sets, or undefined if it must be relative. */
  #fixedUrl(
    { fileName, suffix = '', type }: Target,
    hostId: string,
    hostType: 'js' | 'css' | 'html',
  ): Url | undefined {
    const { base, experimental, consumer } = this.#config;
    const ssr = consumer === 'server';
    const given = experimental.renderBuiltUrl?.(fileName + suffix, { type, hostId, hostType, ssr });
    if (typeof given === 'string' && given) return given;
    const { runtime, relative = base === '' || base === './' } =
      typeof given === 'object' ? given : {};
    if (runtime) return { runtime };
    return relative && !ssr
      ? undefined
      : base.replace(/^\.?\/?$/, '/') + encodePath(fileName) + suffix;
  }
}

export const urlCode = (url: Url): string => (typeof url === 'string' ? literal(url) : url.runtime);
