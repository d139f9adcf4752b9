import type { Rollup } from 'vite';
import type { Sheet } from '../../compile/link/link.ts';
import { toSlashes } from '../../compile/support/paths.ts';
import { escapeHtml } from '../../http/escape.ts';
import { HtmlPage, rootPathOf } from '../html.ts';
import type { PluginOptions } from '../options.ts';
import { requestFor } from '../requests.ts';
import { resolveFile, linkedRequest } from '../resolve-id.ts';
import { toViteError } from '../session.ts';
import { themeFiles, themeSetsOf, themeTags } from '../theme-sets.ts';
import type { OutputFiles } from './files.ts';
import type { SheetModules } from './modules.ts';

/**
 * Builds the sheets that HTML pages need but do not import: themes, and links such as those with
 * `media`.
 */
export class BuiltPages {
  readonly #context: Rollup.PluginContext;
  readonly #modules: SheetModules;
  readonly #options: PluginOptions;
  /** Holds each theme's sheet, by its file as the options name it. */
  readonly #themes = new Map<string, Sheet>();
  /**
   * Holds each conditional link's sheet, by the stand-in URL that it has until its file is named.
   */
  readonly #linked = new Map<string, Sheet>();

  constructor(context: Rollup.PluginContext, modules: SheetModules, options: PluginOptions) {
    this.#context = context;
    this.#modules = modules;
    this.#options = options;
  }

  async compileThemes(): Promise<void> {
    for (const [, given] of themeFiles(this.#options)) {
      const { file } = await this.#modules.session.store
        .find(given)
        .catch((error: unknown) => Promise.reject(toViteError(error)));
      this.#themes.set(
        given,
        await this.#modules.compile(this.#context, requestFor(toSlashes(file))),
      );
    }
  }

  /**
   * Compiles the sheets of a page's conditional links, and gives those links stand-in URLs. Vite
   * would copy their sources uncompiled, but it ignores a URL that starts with `#`.
   */
  async setLinksAside(html: string, pagePath: string): Promise<string> {
    this.#modules.companions.hasPages = true;
    const page = new HtmlPage(html);
    for (const link of page.links().filter(({ isConditional }) => isConditional)) {
      const path = rootPathOf(link.href, pagePath);
      const resolved = await resolveFile(this.#context, path, undefined);
      const request = linkedRequest(resolved, this.#options);
      if (!request) continue;
      const sheet = await this.#modules.compile(this.#context, request);
      const standIn = `#styleroots-${Buffer.from(sheet.source.id).toString('hex')}-end`;
      this.#linked.set(standIn, sheet);
      link.rewrite(standIn);
    }
    return page.toString();
  }

  emit(files: OutputFiles): void {
    const { consumer, isWorker } = this.#context.environment.config;
    if (consumer === 'client' && !isWorker) this.#modules.session.warnOfUnusedThemes();
    for (const sheet of [...this.#themes.values(), ...this.#linked.values()])
      files.emitComplete(sheet);
  }

  /** Replaces a page's stand-in URLs with the real ones, and adds the tags for its themes. */
  finish(html: string, pagePath: string, files: OutputFiles): string {
    const urlOf = (sheet: Sheet): string =>
      files.urls.inFile(
        { fileName: files.emitComplete(sheet).fileName, type: 'asset' },
        pagePath.slice(1),
      );
    let text = html;
    for (const [standIn, sheet] of this.#linked)
      text = text.replaceAll(standIn, () => escapeHtml(urlOf(sheet)));
    if (themeSetsOf(this.#options).length === 0) return text;

    const page = new HtmlPage(text);
    const urls = new Map([...this.#themes].map(([file, sheet]) => [file, urlOf(sheet)]));
    const nonce = this.#context.environment.config.html?.cspNonce;
    page.appendToHead(themeTags(this.#options, urls, nonce));
    return page.toString();
  }
}
