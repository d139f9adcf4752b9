import type { Rollup } from 'vite';
import { Ranks } from '../../cascade/ranks.ts';
import { escapeHtml } from '../../http/escape.ts';
import { literal } from '../../emit/sheet-module.ts';
import { HtmlPage } from '../html.ts';
import { type Chunk, isPage } from './chunks.ts';
import type { ChunkEdit, OutputParts } from './delivery.ts';
import { urlsCode } from './file-lists.ts';
import type { Content, EmittedCss } from './files.ts';
import { emitLibraryCss, VITE_BUNDLE_NAME } from './library-css.ts';
import { type Piece, Pieces } from './pieces.ts';

/**
 * Lists chunks in the order in which Vite joins their CSS: entries' static imports, then lazy
 * chunks.
 */
function inViteOrder({ plan: { chunks } }: OutputParts): Chunk[] {
  const ordered = new Set(chunks.entries.flatMap((entry) => chunks.loadedWith(entry)));
  for (const chunk of ordered)
    for (const target of chunks.named(chunk.dynamicImports))
      for (const each of chunks.loadedWith(target)) ordered.add(each);
  return [...ordered];
}

/**
 * Writes the one CSS file of a build with `cssCodeSplit: false`. Vite may have CSS of its own, as
 * from UnoCSS or `exclude`. It writes that last of all, so only then can the two be merged.
 */
export class SingleFile {
  readonly #parts: OutputParts;
  readonly #pieces: Pieces;
  readonly #order: Piece[];
  /**
   * The CSS file, and a library's copy under a second name. An app's is added only after any merge.
   */
  #files: EmittedCss[] = [];
  #mustMerge: boolean;
  /** The name of Vite's file, once that has been merged into ours. */
  #viteName?: string;

  constructor(parts: OutputParts) {
    const { plan, files, config, options } = (this.#parts = parts);
    const pieces = (this.#pieces = new Pieces(parts));
    const held = new Set(inViteOrder(parts).flatMap((chunk) => pieces.holds.get(chunk)!));
    this.#order =
      options.order === 'chunks' ? [...held] : new Ranks(plan.cascadeOf(pieces.of), held).order;
    this.#mustMerge = !!options.exclude?.length || this.#order.some(({ isForeign }) => isForeign);

    const sheets = this.#order.flatMap(({ sheet }) => sheet ?? []);
    const { lib } = config.build;
    if (sheets.length === 0) return;
    if (lib) {
      const name = `${lib.cssFileName ?? 'style'}.css`;
      this.#files.push(files.emit(sheets, { name }), ...emitLibraryCss(parts, sheets, name));
    } else if (!this.#mustMerge) {
      // Vite links the file with this name into its pages.
      this.#files.push(
        files.emit(sheets, { name: VITE_BUNDLE_NAME, originalFileName: VITE_BUNDLE_NAME }),
      );
    }
  }

  render({ chunk, needs }: ChunkEdit): void {
    if (chunk.isEntry && this.#files[0] && !isPage(chunk)) needs(this.#files[0]);
  }

  /**
   * Returns JavaScript for an array with the file's URL or, if its hash is not yet known, the start
   * of its name.
   */
  listCode(host: string): string {
    if (this.#files[0]) return urlsCode([this.#files[0].fileName], host, this.#parts);
    return literal([
      this.#parts.files.patternFor(VITE_BUNDLE_NAME, [VITE_BUNDLE_NAME]).replace(/\[hash.*/, ''),
    ]);
  }

  /** Merges the files if need be, and makes a page link the result in place of Vite's file. */
  mendPage(html: string, pagePath: string, bundle: Rollup.OutputBundle): string {
    const isMerged = this.#mustMerge || this.#viteName !== undefined;
    this.#merge(bundle);
    const { fileName } = this.#files[0] ?? {};
    if (!isMerged || !fileName) return html;
    const urlOf = (name: string): string =>
      this.#parts.files.urls.inFile({ fileName: name, type: 'asset' }, pagePath);
    if (this.#viteName) return html.replaceAll(urlOf(this.#viteName), () => urlOf(fileName));
    const page = new HtmlPage(html);
    page.appendToHead(`<link rel="stylesheet" crossorigin href="${escapeHtml(urlOf(fileName))}">`);
    return page.toString();
  }

  finish(bundle: Rollup.OutputBundle): void {
    this.#merge(bundle);
    for (const file of this.#files[0] ? Object.values(bundle) : [])
      if (file.type === 'chunk' && file.isEntry)
        file.viteMetadata?.importedCss.add(this.#files[0]!.fileName);
  }

  #merge(bundle: Rollup.OutputBundle): void {
    if (!this.#mustMerge) return;
    this.#mustMerge = false;
    const { files } = this.#parts;
    const ours = this.#files.map(({ fileName }) => fileName);
    const viteFile = Object.values(bundle)
      .filter((file) => file.type === 'asset')
      .find(
        (file) =>
          file.originalFileNames.includes(VITE_BUNDLE_NAME) && !ours.includes(file.fileName),
      );
    this.#viteName = viteFile?.fileName ?? '';
    if (viteFile)
      this.#pieces.read(Buffer.from(viteFile.source).toString(), inViteOrder(this.#parts));
    const contents = this.#order.flatMap((piece): Content | Content[] =>
      piece.isForeign ? (this.#pieces.contentOf(piece) ?? []) : piece.sheet!,
    );
    if (ours.length === 0 && viteFile && !files.isHashed(viteFile)) ours.push(viteFile.fileName);
    else if (viteFile) delete bundle[viteFile.fileName];
    this.#files = ours.map((fileName) => files.replace(fileName, contents));
    files.finish(bundle);
    if (ours.length === 0 && contents.length > 0)
      this.#files = [
        files.emitNow(contents, viteFile?.names[0] ?? VITE_BUNDLE_NAME, VITE_BUNDLE_NAME),
      ];
  }
}
