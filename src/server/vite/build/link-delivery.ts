import MagicString from 'magic-string';
import type { Rollup } from 'vite';
import { type Sheet, withImports } from '../../compile/link/link.ts';
import { displayPath } from '../../compile/support/paths.ts';
import { readBundle } from '../runtime.ts';
import { globalCode, sendCode } from './channel.ts';
import { type Chunk, isLegacy, isPage } from './chunks.ts';
import { type ChunkEdit, type CssDelivery, isModular, type OutputParts } from './delivery.ts';
import { FileLists } from './file-lists.ts';
import { LinkedFiles } from './linked-files.ts';
import { PLACEHOLDER } from './placeholders.ts';
import { SingleFile } from './single-file.ts';

/**
 * Implements `delivery: 'link'`: CSS files that the HTML links, or that Vite loads with a lazy
 * chunk.
 */
export class LinkDelivery implements CssDelivery {
  readonly #parts: OutputParts;
  /** Set with `cssCodeSplit: false`, unless there is no sheet and no `exclude` option. */
  readonly #single?: SingleFile;
  /** Set with `cssCodeSplit: true`. */
  readonly #split?: { files: LinkedFiles; lists: FileLists };
  /** Lists the sheets that `renderLate` has put into a chunk's code, which need no file. */
  readonly #sheetsInCode = new Set<Sheet>();
  /**
   * True if Vite's own pages link the files. Only then are the links sure to exist, since a
   * framework may inline a file or drop it.
   */
  readonly #hasLinks: boolean;
  /**
   * JavaScript for the global in which a page's entry tells the runtime the order of its lazy
   * files.
   */
  readonly #pageOrder: string;

  constructor(parts: OutputParts) {
    const { plan, config, format } = (this.#parts = parts);
    const { cssCodeSplit } = config.build;
    const pages = plan.chunks.entries.filter(isPage);
    this.#hasLinks =
      pages.length > 0 && (!cssCodeSplit || (isModular(format) && !pages.some(isLegacy)));
    this.#pageOrder = globalCode(`${parts.modules.channel}:order`);
    if (cssCodeSplit) {
      const files = new LinkedFiles(parts);
      this.#split = { files, lists: new FileLists(parts, files) };
    } else if (plan.ranks.order.length > 0 || parts.options.exclude)
      this.#single = new SingleFile(parts);
  }

  render(edit: ChunkEdit): void {
    const { config, modules } = this.#parts;
    this.#single?.render(edit);
    if (config.consumer === 'server') return;
    if (!this.#hasLinks && modules.isRuntimeImported) this.#carrySheets(edit);
    this.#keepLinkOrder(edit);
    if (isLegacy(edit.chunk)) this.#injectEntrySheet(edit);
  }

  /** Returns JavaScript for the `BuiltFiles` argument of the runtime's `connectFiles`. */
  linksCode(host: Chunk): string {
    const files =
      this.#split?.lists.codeFor(host, 'all', this.#split.files.layout.files) ??
      this.#single?.listCode(host.fileName) ??
      '[]';
    return `{ files: ${files}, areLinked: ${this.#hasLinks}, pageOrder: () => ${this.#pageOrder} }`;
  }

  /**
   * Replaces the placeholders that Vite has put into a string in a chunk's code, as it does for
   * chunks that cannot load CSS files.
   */
  renderLate(code: string, chunk: Chunk): MagicString {
    const { files, modules, plan } = this.#parts;
    const { importedCss, importedAssets } = chunk.viteMetadata!;
    this.#split?.files.noteViteFiles(plan.chunkNamed(chunk.fileName)!, importedCss);
    const edited = new MagicString(code);
    for (const { index, 0: whole, 1: key = '' } of code.matchAll(PLACEHOLDER)) {
      const { id, sheet } = modules.companions.at(key);
      const css = modules.isGroupOnly(id) ? '' : files.cssOf([sheet]);
      const text = files.textCode(css, chunk.fileName, (name) => importedAssets.add(name));
      edited.update(index, index + whole.length, `" + ${text} + "`);
      this.#sheetsInCode.add(sheet);
    }
    return edited;
  }

  hashOf({ fileName }: Chunk): string | undefined {
    return this.#split?.lists.hashOf(this.#parts.plan.chunkNamed(fileName)!);
  }

  finish(bundle: Rollup.OutputBundle): void {
    if (!this.#split) return;
    const { files, lists } = this.#split;
    files.write(bundle);
    lists.write(bundle);
    const lost = files.missingSheets().filter((sheet) => !this.#sheetsInCode.has(sheet));
    if (lost.length === 0) return;
    const names = lost.map(({ source }) => displayPath(source.file)).join(', ');
    const message = `The build would ship without ${names}: another plugin took the CSS out of Vite's output before it was complete. Leave such sheets to Vite with the "exclude" option.`;
    throw Object.assign(new Error(message), { stack: '' });
  }

  finishPage(html: string, pagePath: string, bundle: Rollup.OutputBundle): string {
    this.#split?.lists.mendImportMap(bundle);
    return this.#single?.mendPage(html, pagePath, bundle) ?? html;
  }

  finishLate(bundle: Rollup.OutputBundle): void {
    this.#split?.files.listForLazyLoads();
    this.#split?.lists.mendImportMap(bundle);
    this.#single?.finish(bundle);
  }

  /** For old browsers, a stylesheet that is an entry becomes a script that applies it, as with Vite alone. */
  #injectEntrySheet({ chunk, before, textCode }: ChunkEdit): void {
    const { plan, files } = this.#parts;
    const sheet = plan.entrySheetOf(chunk);
    const css = sheet && textCode(files.cssOf(withImports([sheet])));
    if (css)
      before.push(
        `document.head.appendChild(document.createElement("style")).textContent = ${css};`,
      );
  }

  /**
   * Puts a chunk's sheets into its code as well, so that the runtime can apply them to shadow roots
   * and other documents when there may be no link to read them from.
   */
  #carrySheets({ chunk, before, textCode }: ChunkEdit): void {
    const { plan, files, modules } = this.#parts;
    if (plan.chunks.isCssOnly(chunk)) return;
    const absorbed = plan.chunks.cssOnly([...chunk.imports, ...chunk.dynamicImports]);
    const sheets = plan.sheetsOf([chunk, ...absorbed]);
    const ranked = new Map(sheets.map((sheet) => [sheet, plan.ranks.of(sheet)]));
    const cssOf = (sheet: Sheet): string => files.cssOf([sheet]);
    if (sheets.length > 0) before.push(sendCode(modules.channel, ranked, cssOf, textCode));
  }

  /** Has an entry run `keepLinkOrder`, unless appending its lazy files gives the right order anyway. */
  #keepLinkOrder({ chunk, before }: ChunkEdit): void {
    const { config, format } = this.#parts;
    const page = this.#split?.files.layout.pages.get(chunk);
    if (!page || config.build.lib || format !== 'es' || isLegacy(chunk)) return;
    const first = new Set(page.first);
    const firstLazy = page.order.findIndex((file) => !first.has(file));
    const order = firstLazy < 0 ? [] : page.order.slice(firstLazy);
    if (order.length < 2 && page.repeated.length === 0) return;
    const { lists } = this.#split!;
    const assignment =
      this.#hasLinks && this.#parts.modules.isRuntimeImported ? `${this.#pageOrder} = ` : '';
    before.push(`if (typeof document < "u") {
const __pageFiles = { order: ${assignment}${lists.codeFor(chunk, 'order', order)}, repeated: ${lists.codeFor(chunk, 'repeated', page.repeated)}, staysAfterStyles: ${!this.#hasLinks} };
${readBundle('link-order.js')}}`);
  }
}
