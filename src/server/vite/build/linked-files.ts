import path from 'node:path';
import type { Rollup } from 'vite';
import { joinableRuns } from '../../compile/link/join.ts';
import type { Sheet } from '../../compile/link/link.ts';
import type { OutputParts } from './delivery.ts';
import { cssNameOf, stemOf } from './files.ts';
import { type Piece, piecesIn, tiedPieces } from './pieces.ts';
import { type Chunk, isPage } from './plan.ts';

interface LinkedFile {
  fileName: string;
  pieces: Piece[];
}

const chunkNameOf = ([first]: Piece[]): string =>
  path.posix.basename(cssNameOf(first!.holder.name));
const depthOf = ({ imports }: Sheet): number =>
  Math.max(0, ...imports.map((each) => 1 + depthOf(each)));

/** True for a framework's builds, except an app in one script, which is meant to have one file. */
function isOneOfSeveral({ config, modules, plan }: OutputParts): boolean {
  const isOneScript = config.consumer === 'client' && plan.chunks.length === 1;
  const isByItself = !!config.build.lib || modules.companions.hasPages || isOneScript;
  return !isByItself && Object.keys(config.environments).length > 1;
}

/** Fills the files that Vite has made of placeholders, and cuts and lists them in import order. */
export class LinkedFiles {
  /** The sheets whose placeholders were found. */
  readonly found: Set<Sheet>;
  readonly #parts: OutputParts;
  readonly #bundle: Rollup.OutputBundle;
  readonly #metadata = new Map<Chunk, NonNullable<Rollup.OutputChunk['viteMetadata']>>();
  readonly #files: LinkedFile[] = [];
  readonly #needs = new Map<Chunk, LinkedFile[]>();
  /** For each entry, the position of each piece's module. */
  readonly #orders = new Map<Chunk, Map<string, number>>();
  readonly #ranks: Map<string, number>;
  readonly #listLater: (() => void)[] = [];
  /**
   * A framework puts the files of several builds on one page. A sheet that is composed from gets a
   * file to itself, with the same name in each, so that the page has it once.
   */
  readonly #shared: Set<Sheet | undefined>;

  constructor(parts: OutputParts, bundle: Rollup.OutputBundle) {
    this.#parts = parts;
    this.#bundle = bundle;
    const { plan } = parts;
    const made = new Map<Rollup.OutputAsset, Piece[]>();
    for (const output of Object.values(bundle)) {
      const chunk = output.type === 'chunk' && plan.chunkNamed(output.preliminaryFileName);
      if (!chunk || !output.viteMetadata || plan.hollow.has(chunk.fileName)) continue;
      this.#metadata.set(chunk, output.viteMetadata);
      for (const fileName of output.viteMetadata.importedCss) {
        const file = bundle[fileName];
        if (file?.type === 'asset')
          made.set(file, [...(made.get(file) ?? []), ...piecesIn(file, chunk, parts)]);
      }
    }
    const tied = tiedPieces(parts);
    const all = [...made.values(), tied].flat();
    this.found = new Set(all.flatMap(({ sheet }) => sheet ?? []));
    this.#shared = new Set(
      isOneOfSeveral(parts) ? plan.order.flatMap(({ imports }) => imports) : [],
    );
    const pieces = all.filter((piece) => this.#isWanted(piece));
    const { merged, byEntry } = plan.ordersOf(new Set(pieces.map(({ id }) => id)));
    const positionsIn = (ids: string[]): Map<string, number> =>
      new Map(ids.map((id, index) => [id, index]));
    this.#ranks = positionsIn(merged);
    for (const [entry, ids] of byEntry) this.#orders.set(entry, positionsIn(ids));
    const unplaced = new Set(tied.filter((piece) => this.#isWanted(piece)));
    for (const [file, given] of made) {
      const added = [...unplaced].filter(({ holder }) => holder === given[0]!.holder);
      if (given.some((piece) => piece.sheet || !this.#isWanted(piece))) {
        for (const piece of added) unplaced.delete(piece);
        this.#fill(file, given, added);
      } else {
        // Chunks with equal CSS share a file.
        this.#files.push(...given.map((piece) => ({ fileName: file.fileName, pieces: [piece] })));
      }
    }
    for (const run of this.#cut([...unplaced])) this.#write(run, { name: chunkNameOf(run) });
    this.#list();
  }

  /** In cascade order: the files that these chunks need, or all. */
  namesFor(chunks?: Chunk[], entry?: Chunk): string[] {
    const files = chunks ? chunks.flatMap((chunk) => this.#neededBy(chunk)) : this.#files;
    return this.#sorted(files, entry).map(({ fileName }) => fileName);
  }

  /** Once pages are written: a page would link these files ahead of its own list. */
  listForLazyLoads(): void {
    for (const list of this.#listLater) list();
  }

  #isWanted({ id, css }: Piece): boolean {
    const { modules } = this.#parts;
    return !!css.trim() && !(modules.companions.has(id) && modules.isConfined(id));
  }

  #fill(file: Rollup.OutputAsset, given: Piece[], added: Piece[]): void {
    const runs = this.#cut([...given.filter((piece) => this.#isWanted(piece)), ...added]);
    const [first = []] = runs;
    const isAsGiven =
      runs.length === 1 &&
      added.length === 0 &&
      given.every((piece, index) => piece === first[index]) &&
      !first.some((piece) => this.#isComposing(piece));
    // A hash in the name stands for all of Vite's placeholders, in Vite's order.
    const keepsName = runs.length > 0 && (isAsGiven || !this.#parts.files.isHashed(file));
    for (const run of runs)
      this.#write(
        run,
        keepsName && run === first
          ? { fileName: file.fileName }
          : { name: this.#nameOf(run, runs) },
      );
    if (!keepsName) delete this.#bundle[file.fileName];
  }

  #isComposing({ sheet }: Piece): boolean {
    return this.#shared.has(sheet) || !!sheet?.imports.some((each) => this.#shared.has(each));
  }

  /** Some frameworks link files in the order of their names, so a digit puts the early ones first. */
  #nameOf(run: Piece[], runs: Piece[][]): string {
    const [{ sheet }] = run as [Piece];
    if (this.#shared.has(sheet)) return `${1 + depthOf(sheet!)}.${stemOf(sheet!)}.css`;
    if (!runs.flat().some((piece) => this.#isComposing(piece))) return chunkNameOf(run);
    const index = runs.indexOf(run);
    const isEarly = !runs
      .slice(0, index + 1)
      .flat()
      .some((piece) => this.#isComposing(piece));
    const number = String(index).padStart(String(runs.length).length, '0');
    return `${isEarly ? '0.' : ''}${chunkNameOf(run).replace(/css$/, runs.length > 1 ? `${number}.css` : 'css')}`;
  }

  #write(pieces: Piece[], naming: { name: string } | { fileName: string }): void {
    const { files } = this.#parts;
    const { holder } = pieces[0]!;
    const contents = pieces.map(({ sheet, css }) => sheet ?? css);
    const { fileName, assets } =
      'fileName' in naming
        ? files.replace(naming.fileName, contents)
        : files.emit(contents, naming);
    for (const asset of assets) this.#metadata.get(holder)?.importedAssets.add(asset);
    this.#files.push({ fileName, pieces });
  }

  /** A file ends where some page needs another between its pieces. A server has no pages. */
  #cut(pieces: Piece[]): Piece[][] {
    const orders = this.#parts.config.consumer === 'client' ? [...this.#orders.values()] : [];
    const follows = (a: Piece, b: Piece): boolean =>
      a.holder === b.holder &&
      ![a, b].some(({ sheet }) => this.#shared.has(sheet)) &&
      (a.id === b.id ||
        orders.every(
          (each) => (each.has(a.id) ? each.get(a.id)! + 1 : undefined) === each.get(b.id),
        ));
    const runs: Piece[][] = [];
    for (const piece of pieces.toSorted(
      (a, b) => this.#ranks.get(a.id)! - this.#ranks.get(b.id)!,
    )) {
      const run = runs.at(-1);
      if (run && follows(run.at(-1)!, piece)) run.push(piece);
      else runs.push([piece]);
    }
    return runs.flatMap(joinableRuns);
  }

  /** With the files that its sheets compose from: not every framework links a chunk's imports first. */
  #neededBy(chunk: Chunk): LinkedFile[] {
    if (!this.#needs.has(chunk)) this.#needs.set(chunk, this.#findNeeds(chunk));
    return this.#needs.get(chunk)!;
  }

  #findNeeds(chunk: Chunk): LinkedFile[] {
    const { plan } = this.#parts;
    const holders = [chunk, ...plan.cssOnlyChunks(chunk.imports)];
    const needed = new Set(plan.sheetsOf(...holders));
    return this.#files.filter(({ pieces }) =>
      pieces.some(
        ({ holder, sheet }) =>
          holders.includes(holder) || (sheet && needed.has(sheet) && !plan.scopeHolderOf(sheet)),
      ),
    );
  }

  #sorted(files: LinkedFile[], entry?: Chunk): LinkedFile[] {
    const order = entry && this.#orders.get(entry);
    const rankOf = ({ pieces: [first] }: LinkedFile): number =>
      order?.get(first!.id) ?? (order?.size ?? 0) + this.#ranks.get(first!.id)!;
    return [...new Set(files)].sort((a, b) => rankOf(a) - rankOf(b));
  }

  /** Vite links a chunk's CSS after that of its imports. Where that is wrong, the loaders list it all. */
  #list(): void {
    const { plan, config } = this.#parts;
    const own = new Map(plan.chunks.map((chunk) => [chunk, this.namesFor([chunk], chunk)]));
    const loadedWith = (chunk: Chunk): string[] => {
      const chunks = plan.reach(chunk).filter((each) => each === chunk || !plan.isCssOnly(each));
      return [...new Set(chunks.flatMap((each) => own.get(each)!))];
    };
    const sorted = (chunk: Chunk): string[] => this.namesFor(plan.reach(chunk), chunk);
    const isRight =
      config.consumer === 'server' ||
      plan.entries.every((entry) => loadedWith(entry).join() === sorted(entry).join());
    // Rolldown does not call a chunk a dynamic entry if it is imported statically too.
    const lazy = new Set(plan.chunks.flatMap(({ dynamicImports }) => dynamicImports));
    const onPages = new Set(plan.entries.filter(isPage).flatMap((page) => plan.reach(page)));
    for (const [chunk, { importedCss }] of this.#metadata) {
      const isLoader = chunk.isEntry || chunk.isDynamicEntry || lazy.has(chunk.fileName);
      const names = isRight ? own.get(chunk)! : isLoader ? sorted(chunk) : [];
      const list = (): void => names.forEach((name) => importedCss.add(name));
      importedCss.clear();
      if (isRight || chunk.isEntry || !onPages.has(chunk)) list();
      else this.#listLater.push(list);
    }
  }
}
