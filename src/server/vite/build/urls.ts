import type { Environment } from 'vite';
import { encodePath } from '../../compile/support/paths.ts';
import { literal } from '../../emit/sheet-module.ts';
import { specifierBetween } from '../../emit/specifier.ts';

/** A file in the output folder. */
export interface Target {
  fileName: string;
  type: 'asset' | 'public';
}

/** A URL, or code that gives one at run time. */
export type Url = string | { runtime: string };

/** Follows `base` and `experimental.renderBuiltUrl`. */
export class Urls {
  readonly #config: Environment['config'];
  readonly #format: string;

  constructor(config: Environment['config'], format: string) {
    this.#config = config;
    this.#format = format;
  }

  /** For CSS and HTML, which cannot run code. */
  inFile(target: Target, host: string): string {
    const url = this.#fixedUrl(target, host, host.endsWith('.html') ? 'html' : 'css');
    if (typeof url === 'object')
      throw new Error(`renderBuiltUrl cannot give { runtime } for ${target.fileName} in ${host}.`);
    return url ?? encodePath(specifierBetween(host, target.fileName));
  }

  inScript(target: Target, host: string): Url {
    const fixed = this.#fixedUrl(target, host, 'js');
    if (fixed) return fixed;
    const relative = literal(encodePath(specifierBetween(host, target.fileName)));
    // Bundlers know this form, and take the file along.
    if (this.#format === 'es') return { runtime: `new URL(${relative}, import.meta.url).href` };
    const script = `typeof document < "u" ? document.currentScript?.src || document.baseURI : "file:///"`;
    return { runtime: `new URL(${relative}, ${script}).href` };
  }

  /** Nothing where the URL has to be relative. */
  #fixedUrl(
    { fileName, type }: Target,
    hostId: string,
    hostType: 'js' | 'css' | 'html',
  ): Url | undefined {
    const { base, experimental, consumer } = this.#config;
    const ssr = consumer === 'server';
    const given = experimental.renderBuiltUrl?.(fileName, { type, hostId, hostType, ssr });
    if (typeof given === 'string' && given) return given;
    const { runtime, relative = base === '' || base === './' } =
      typeof given === 'object' ? given : {};
    if (runtime) return { runtime };
    return relative && !ssr ? undefined : base.replace(/^\.?\/?$/, '/') + encodePath(fileName);
  }
}

export const urlCode = (url: Url): string => (typeof url === 'string' ? literal(url) : url.runtime);
