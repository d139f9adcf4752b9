import path from 'node:path';
import type { Rollup } from 'vite';
import { areEqual, invert } from '../../cascade/files.ts';
import type { Layout } from '../../cascade/layout.ts';
import type { Sheet } from '../../compile/link/link.ts';
import { type Chunk, isPage } from './chunks.ts';
import type { OutputParts } from './delivery.ts';
import { cssNameOf, type EmittedCss, stemOf } from './files.ts';
import { type LinkedFile, linkLayoutOf, sheetsSharedByBuilds } from './link-layout.ts';
import { type Piece, Pieces } from './pieces.ts';
import { PLACEHOLDER } from './placeholders.ts';

type Metadata = NonNullable<Rollup.OutputChunk['viteMetadata']>;

/** The file that Vite has made of a chunk's placeholders and other CSS. */
interface ViteFile {
  asset: Rollup.OutputAsset;
  /**
   * All the pieces in the file, in order. Undefined if it also has placeholders of unshipped
   * sheets.
   */
  pieces: Piece[] | undefined;
}

const composeDepthOf = ({ imports }: Sheet): number =>
  Math.max(0, ...imports.map((each) => 1 + composeDepthOf(each)));

/**
 * Writes the CSS files of a link build's layout in place of Vite's, and lists them in each chunk's
 * `viteMetadata`.
 */
export class LinkedFiles {
  readonly layout: Layout<Chunk, Piece>;
  readonly #parts: OutputParts;
  readonly #pieces: Pieces;
  readonly #shared: Set<Sheet | undefined>;
  readonly #filesOf: Map<Chunk, LinkedFile[]>;
  readonly #identities = new Map<LinkedFile, string>();
  /**
   * Holds the names of Vite's files for each chunk. `identityOf` uses them in place of the text of
   * foreign pieces, which is not yet known.
   */
  readonly #viteNames = new Map<Chunk, string>();
  readonly #written = new Map<LinkedFile, EmittedCss>();
  readonly #metadata = new Map<Chunk, Metadata>();

  constructor(parts: OutputParts) {
    this.#parts = parts;
    this.#pieces = new Pieces(parts);
    this.#shared = sheetsSharedByBuilds(parts);
    this.layout = linkLayoutOf(parts, this.#pieces);
    this.#filesOf = invert(
      this.layout.files.map((file): [LinkedFile, Chunk[]] => [file, [file.holders[0]!]]),
    );
  }

  /**
   * Records the names of Vite's files for a chunk. Call it once Vite has rendered the chunk's CSS.
   */
  noteViteFiles(chunk: Chunk, names: Iterable<string>): void {
    this.#viteNames.set(chunk, [...names].join());
  }

  /** Lists the files that Vite will preload for an `import()` of this chunk. */
  preloadedFor(target: Chunk): LinkedFile[] {
    const { lists, lazyLists } = this.layout;
    const loaded = this.#parts.plan.chunks.loadedWith(target);
    return loaded.flatMap((chunk) => [
      ...(lists.get(chunk) ?? []),
      ...(lazyLists.get(chunk) ?? []),
    ]);
  }

  /**
   * Returns a text that changes whenever the file's name will. Chunk hashes use it, since they are
   * computed before the files are named.
   */
  identityOf(file: LinkedFile): string {
    if (!this.#identities.has(file)) {
      const { sheets: pieces, holders } = file;
      const ofVite = pieces.some(({ isForeign }) => isForeign)
        ? this.#viteNames.values()
        : [this.#viteNames.get(holders[0]!)];
      const content = this.#parts.files.digestOf(pieces.flatMap(({ sheet }) => sheet ?? []));
      this.#identities.set(file, [this.#nameOf(file), content, ...ofVite].join());
    }
    return this.#identities.get(file)!;
  }

  /** Returns a written file's name, or undefined if the file turned out to be empty. */
  fileNameOf(file: LinkedFile): string | undefined {
    return this.#written.get(file)?.fileName;
  }

  /** Lists the sheets whose placeholders were in none of Vite's files. */
  missingSheets(): Sheet[] {
    const pieces = this.layout.files.flatMap(({ sheets }) => sheets);
    const missing = pieces.filter((each) => !each.isForeign && !this.#pieces.contentOf(each));
    return [...new Set(missing.map(({ sheet }) => sheet!))];
  }

  write(bundle: Rollup.OutputBundle): void {
    const viteFiles = this.#readViteFiles(bundle);
    for (const file of this.layout.files) {
      const written = this.#write(file, viteFiles.get(file.holders[0]!));
      if (written) this.#written.set(file, written);
    }
    const kept = new Set([...this.#written.values()].map(({ fileName }) => fileName));
    for (const [chunk, { asset }] of viteFiles) {
      this.#metadata.get(chunk)!.importedCss.delete(asset.fileName);
      if (!kept.has(asset.fileName)) delete bundle[asset.fileName];
    }
    for (const [chunk, { importedCss }] of this.#metadata) {
      // Keep the files that other plugins have listed after ours, as they were after Vite's.
      const others = [...importedCss];
      importedCss.clear();
      this.#list(chunk, this.layout.lists);
      for (const name of others) importedCss.add(name);
    }
    const { chunks } = this.#parts.plan;
    const onPages = new Set(
      chunks.entries.filter(isPage).flatMap((page) => chunks.loadedWith(page)),
    );
    for (const chunk of this.#metadata.keys())
      if (!onPages.has(chunk)) this.#list(chunk, this.layout.lazyLists);
  }

  /**
   * Lists on each chunk the files that only its lazy loads need. Call it after Vite has written its
   * pages, which would otherwise link those files ahead of their own.
   */
  listForLazyLoads(): void {
    for (const chunk of this.#metadata.keys()) this.#list(chunk, this.layout.lazyLists);
  }

  #readViteFiles(bundle: Rollup.OutputBundle): Map<Chunk, ViteFile> {
    const files = new Map<Chunk, ViteFile>();
    for (const output of Object.values(bundle)) {
      const chunk =
        output.type === 'chunk' && this.#parts.plan.chunkNamed(output.preliminaryFileName);
      if (!chunk || !output.viteMetadata || !this.#pieces.holds.has(chunk)) continue;
      this.#metadata.set(chunk, output.viteMetadata);
      const listed = [...output.viteMetadata.importedCss]
        .map((name) => bundle[name])
        .filter((each) => each?.type === 'asset')
        .map((asset) => ({ asset, css: Buffer.from(asset.source).toString() }));
      const hasForeign = this.#pieces.holds.get(chunk)!.some(({ isForeign }) => isForeign);
      const viteFile =
        listed.find(({ css }) => css.search(PLACEHOLDER) >= 0) ?? (hasForeign && listed[0]);
      if (viteFile)
        files.set(chunk, {
          asset: viteFile.asset,
          pieces: this.#pieces.read(viteFile.css, [chunk]),
        });
    }
    return files;
  }

  #write(file: LinkedFile, vite: ViteFile | undefined): EmittedCss | undefined {
    const { files } = this.#parts;
    const contents = file.sheets.flatMap((piece) => this.#pieces.contentOf(piece) ?? []);
    if (contents.length === 0) return undefined;
    const name = this.#nameOf(file);
    const isFirst =
      this.#filesOf.get(file.holders[0]!)!.find((each) => !this.#isShared(each)) === file;
    if (!vite || !isFirst) return files.emit(contents, { name });

    const { asset, pieces } = vite;
    const isAsViteMadeIt = areEqual(pieces, file.sheets);
    if (isAsViteMadeIt && contents.every((each) => typeof each === 'string'))
      return { fileName: asset.fileName, assets: [] };
    // Vite's hashed name is still right if the file has the same sheets: the hash covers their CSS
    // through the placeholders. It does not cover asset URLs or a source map.
    const isNameRight = isAsViteMadeIt && asset.names.includes(name) && files.isPlain(contents);
    // Emit a file again if it must follow a shared one. Some frameworks link files in the bundle's
    // order, in which Vite's files come before those that we emit.
    const keepsName = !files.isHashed(asset) || (isNameRight && !this.#followsShared(file));
    return keepsName
      ? files.replace(asset.fileName, contents)
      : files.emit(contents, { name, originalFileName: asset.originalFileNames[0] });
  }

  #list(chunk: Chunk, lists: Map<Chunk, LinkedFile[]>): void {
    const { importedCss, importedAssets } = this.#metadata.get(chunk)!;
    for (const file of lists.get(chunk) ?? []) {
      const { fileName, assets = [] } = this.#written.get(file) ?? {};
      if (fileName) importedCss.add(fileName);
      for (const asset of assets) importedAssets.add(asset);
    }
  }

  #isShared({ sheets: [first] }: LinkedFile): boolean {
    return this.#shared.has(first!.sheet);
  }

  /** True if a sheet in the file is a shared one, or composes from one. */
  #followsShared({ sheets: pieces }: LinkedFile): boolean {
    return pieces.some(({ sheet }) =>
      [sheet, ...(sheet?.imports ?? [])].some((each) => this.#shared.has(each)),
    );
  }

  /**
   * Returns a file's name, before `assetFileNames` is applied. Some frameworks link files in the
   * order of their names, so digits are added to sort a composed sheet before its users.
   */
  #nameOf(file: LinkedFile): string {
    const { sheet } = file.sheets[0]!;
    if (this.#isShared(file)) return `${1 + composeDepthOf(sheet!)}.${stemOf(sheet!)}.css`;
    const [holder] = file.holders as [Chunk];
    const name = holder.isEntry
      ? path.posix.basename(cssNameOf(holder.name))
      : cssNameOf(holder.name);
    const siblings = this.#filesOf.get(holder)!;
    const firstComposing =
      this.#shared.size === 0 ? -1 : siblings.findIndex((each) => this.#followsShared(each));
    if (firstComposing < 0) return name;
    const index = siblings.indexOf(file);
    const number = String(index).padStart(String(siblings.length).length, '0');
    const numbered = siblings.length > 1 ? name.replace(/css$/, `${number}.css`) : name;
    return index < firstComposing ? numbered.replace(/[^/]*$/, '0.$&') : numbered;
  }
}
