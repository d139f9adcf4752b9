import type { Cascade } from './cascade.ts';
import {
  areEqual,
  type CssFile,
  cutIntoFiles,
  type CutRules,
  invert,
  joinFiles,
  runsOf,
} from './files.ts';
import { type Listing, listFiles } from './listing.ts';
import { Ranks } from './ranks.ts';

/** A load's budget is one file for each of its chunks with CSS, as in Vite, plus this many. */
const SPARE_FILES = 2;

/**
 * What the browser fetches at once: a page's entry chunk or the target of an `import()`, together
 * with the chunks that it imports statically.
 */
export interface Load<Chunk, Sheet> {
  /** The load's chunks, in the order in which the bundler links their CSS. */
  chunks: Chunk[];
  /** The sheets that its modules import statically. Its chunks may hold others too. */
  reached: Sheet[];
  /** The entry chunks of the pages on which this load can happen. */
  pages: Chunk[];
}

/** Describes a bundler's output to `layoutOf`: its chunks, their sheets and the loads. */
export interface Bundle<Chunk, Sheet> extends CutRules<Chunk, Sheet> {
  /** The sheets in each chunk, in the bundler's order. */
  holds: Map<Chunk, Sheet[]>;
  /** Each load, keyed by the chunk that starts it: an entry, or the target of an `import()`. */
  loads: Map<Chunk, Load<Chunk, Sheet>>;
  /** Returns the sheets of other chunks whose files `chunk` must list ahead of its own. */
  borrowedBy(chunk: Chunk): Sheet[];
  /**
   * True for an entry that never shares a document with another entry. Only such an entry may get
   * its own copies of sheets, which would otherwise apply twice.
   */
  isAlone(entry: Chunk): boolean;
  sizeOf(sheet: Sheet): number;
}

export interface PageLayout<File> {
  /** The files that may be on the page, in cascade order. */
  order: File[];
  /** The files of `order` that the page links from the start. */
  first: File[];
  /**
   * Files that a lazy load fetches because another page needs them. This page already has copies of
   * their sheets in `first`, so it must not apply them again.
   */
  repeated: File[];
}

export interface Layout<Chunk, Sheet> extends Listing<Chunk, CssFile<Chunk, Sheet>> {
  /** All of the build's files, in the common order. */
  files: CssFile<Chunk, Sheet>[];
  pages: Map<Chunk, PageLayout<CssFile<Chunk, Sheet>>>;
}

/**
 * Decides a build's CSS files, so that each page keeps its order and each load makes few requests.
 */
export function layoutOf<Chunk, Sheet>(
  cascade: Cascade<Chunk, Sheet>,
  bundle: Bundle<Chunk, Sheet>,
): Layout<Chunk, Sheet> {
  const planner = new Planner(cascade, bundle);
  for (const page of cascade.pages.keys()) planner.joinFirstLoad(page);
  planner.skipWhatPagesHave();
  planner.joinNeighbours();
  return planner.layout();
}

/** Returns the bundler's own layout, for `order: 'chunks'`: one file for each chunk, unordered. */
export function layoutByChunks<Chunk, Sheet>({
  holds,
}: Bundle<Chunk, Sheet>): Layout<Chunk, Sheet> {
  const styled = [...holds].filter(([, sheets]) => sheets.length > 0);
  const files = styled.map(([chunk, sheets]) => ({ sheets, holders: [chunk] }));
  const lists = new Map(files.map((file) => [file.holders[0]!, [file]]));
  return { files, lists, lazyLists: new Map(), pages: new Map() };
}

/**
 * Maps each load to the sheets that it needs: those that its modules import, that one of its chunks
 * holds, and that one of its pages has in its order.
 */
function neededSheets<Chunk, Sheet>(
  { holds, loads }: Bundle<Chunk, Sheet>,
  ranks: Ranks<Chunk, Sheet>,
): Map<Chunk, Set<Sheet>> {
  const holdersOf = invert(holds);
  const needs = new Map<Chunk, Set<Sheet>>();
  for (const [chunk, { chunks, reached, pages }] of loads) {
    const loaded = new Set(chunks);
    const isNeeded = (sheet: Sheet): boolean =>
      !!holdersOf.get(sheet)?.some((holder) => loaded.has(holder)) &&
      pages.some((page) => ranks.isOn(page, sheet));
    needs.set(chunk, new Set(reached.filter(isNeeded)));
  }
  // A sheet that no load needs by that rule goes to every load with its chunk, so it is not lost.
  const loadsOfSheet = invert(needs);
  for (const sheet of ranks.order.filter((each) => !loadsOfSheet.has(each)))
    for (const [chunk, { chunks }] of loads)
      if (holdersOf.get(sheet)!.some((holder) => chunks.includes(holder)))
        needs.get(chunk)!.add(sheet);
  return needs;
}

/** Cuts the sheets into files for the order, and then joins files to save requests. */
class Planner<Chunk, Sheet> {
  readonly #cascade: Cascade<Chunk, Sheet>;
  readonly #bundle: Bundle<Chunk, Sheet>;
  readonly #ranks: Ranks<Chunk, Sheet>;
  readonly #cutFiles: CssFile<Chunk, Sheet>[];
  /** The files that no load asks for, as in a server's build. They stay as they were cut. */
  readonly #filesInNoLoad: CssFile<Chunk, Sheet>[];
  /** The files that each load asks for. The `join…` and `skip…` methods refine these lists. */
  readonly #filesByLoad = new Map<Chunk, CssFile<Chunk, Sheet>[]>();
  /** For each page, the files that `joinFirstLoad` has copied into the page's own joined files. */
  readonly #copiedByPage = new Map<Chunk, Set<CssFile<Chunk, Sheet>>>();

  constructor(cascade: Cascade<Chunk, Sheet>, bundle: Bundle<Chunk, Sheet>) {
    this.#cascade = cascade;
    this.#bundle = bundle;
    this.#ranks = new Ranks(cascade, new Set([...bundle.holds.values()].flat()));
    const needs = neededSheets(bundle, this.#ranks);
    const needsOfEntries = [...cascade.pages.keys()].map((page) => needs.get(page)!);
    this.#cutFiles = cutIntoFiles(this.#ranks, bundle.holds, bundle, (first, second) =>
      needsOfEntries.every((needed) => needed.has(first) === needed.has(second)),
    );
    const fileOf = invert(
      this.#cutFiles.map((file): [CssFile<Chunk, Sheet>, Sheet[]] => [file, file.sheets]),
    );
    for (const [load, needed] of needs)
      this.#filesByLoad.set(load, [...new Set([...needed].flatMap((sheet) => fileOf.get(sheet)!))]);
    const loadsOf = invert(this.#filesByLoad);
    this.#filesInNoLoad = this.#cutFiles.filter((file) => !loadsOf.has(file));
  }

  /**
   * If a page would link too many files at the start, replaces neighbouring ones with joined copies
   * that only this page uses. The largest file is left as it is: it is usually a vendor's, which
   * other pages and later builds can share.
   */
  joinFirstLoad(page: Chunk): void {
    const { isAlone, sizeOf, standsAlone } = this.#bundle;
    if (!isAlone(page) || !this.#isOverBudget(page)) return;
    const files = this.#filesOn(page);
    // A bundler may put a statically imported sheet into a lazy chunk. Its link could not be
    // inserted into the middle of a joined file later, so it is linked from the start, as in
    // development.
    const eager = new Set(this.#cascade.pages.get(page)!.eager);
    const first = new Set([
      ...this.#filesByLoad.get(page)!,
      ...files.filter(({ sheets }) => sheets.some((sheet) => eager.has(sheet))),
    ]);
    const sizeOfFile = ({ sheets }: CssFile<Chunk, Sheet>): number =>
      sheets.reduce((sum, each) => sum + sizeOf(each), 0);
    const largest = [...first].reduce((a, b) => (sizeOfFile(b) > sizeOfFile(a) ? b : a));
    const mayJoin = (file: CssFile<Chunk, Sheet>): boolean =>
      first.has(file) && file !== largest && !file.sheets.some(standsAlone);
    const runs = runsOf(files, ([previous], next) => mayJoin(previous!) && mayJoin(next)).filter(
      ([file]) => first.has(file!),
    );
    this.#copiedByPage.set(page, new Set(runs.filter((run) => run.length > 1).flat()));
    this.#filesByLoad.set(
      page,
      runs.map((run) => (run.length > 1 ? { ...joinFiles(run), holders: [page] } : run[0]!)),
    );
  }

  /** Drops from each lazy load the files whose sheets all of its pages have from the start. */
  skipWhatPagesHave(): void {
    const present = new Map(
      [...this.#cascade.pages.keys()].map((page) => [
        page,
        new Set([...this.#filesByLoad.get(page)!, ...(this.#copiedByPage.get(page) ?? [])]),
      ]),
    );
    for (const [chunk, { pages }] of this.#bundle.loads) {
      if (present.has(chunk) || pages.length === 0) continue;
      const isMissing = (file: CssFile<Chunk, Sheet>): boolean =>
        pages.some((page) => !present.get(page)!.has(file));
      this.#filesByLoad.set(chunk, this.#filesByLoad.get(chunk)!.filter(isMissing));
    }
  }

  /**
   * Joins neighbouring files that exactly the same loads ask for, in two cases: one of those loads
   * is over its budget, or all of them are lazy and one of the files comes from a chunk that was
   * cut into several.
   */
  joinNeighbours(): void {
    const { standsAlone, split } = this.#bundle;
    const [loadsOf, copiersOf] = [invert(this.#filesByLoad), invert(this.#copiedByPage)];
    const overBudget = new Set(
      [...this.#filesByLoad.keys()].filter((load) => this.#isOverBudget(load)),
    );
    const cutFilesOf = invert(
      this.#cutFiles.map((file): [CssFile<Chunk, Sheet>, Chunk[]] => [file, file.holders]),
    );
    const isFromCutChunk = ({ holders }: CssFile<Chunk, Sheet>): boolean =>
      cutFilesOf.get(holders[0]!)!.length > 1;
    const belongTogether = (run: CssFile<Chunk, Sheet>[], next: CssFile<Chunk, Sheet>): boolean => {
      const last = run.at(-1)!;
      const loads = loadsOf.get(next)!;
      const canJoin =
        areEqual(loadsOf.get(last), loads) &&
        areEqual(copiersOf.get(last), copiersOf.get(next)) &&
        ![...last.sheets, ...next.sheets].some(standsAlone) &&
        this.#ranks.areNeighbours(last.sheets.at(-1)!, next.sheets[0]!);
      if (!canJoin || loads.some((load) => overBudget.has(load))) return canJoin;
      const isLazy = !loads.some((load) => this.#cascade.pages.has(load));
      const longerRun = [...run, next];
      return (
        isLazy && longerRun.some(isFromCutChunk) && split(joinFiles(longerRun).sheets).length === 1
      );
    };
    const used = this.#sorted(this.#cutFiles.filter((file) => loadsOf.has(file)));
    const joinedInto = invert(
      runsOf(used, belongTogether).map((run): [CssFile<Chunk, Sheet>, CssFile<Chunk, Sheet>[]] => [
        joinFiles(run),
        run,
      ]),
    );
    const replace = (files: Iterable<CssFile<Chunk, Sheet>>): Set<CssFile<Chunk, Sheet>> =>
      new Set([...files].map((file) => joinedInto.get(file)?.[0] ?? file));
    for (const [load, files] of this.#filesByLoad) this.#filesByLoad.set(load, [...replace(files)]);
    for (const [page, files] of this.#copiedByPage) this.#copiedByPage.set(page, replace(files));
  }

  layout(): Layout<Chunk, Sheet> {
    const wanted = new Map(
      [...this.#filesByLoad].map(([load, files]) => [load, this.#sorted(files, load)]),
    );
    const pages = new Map<Chunk, PageLayout<CssFile<Chunk, Sheet>>>();
    for (const page of this.#cascade.pages.keys()) {
      const all = this.#filesOn(page);
      const isRepeated = (file: CssFile<Chunk, Sheet>): boolean =>
        !!this.#copiedByPage.get(page)?.has(file);
      const order = all.filter((file) => !isRepeated(file));
      pages.set(page, { order, first: wanted.get(page)!, repeated: all.filter(isRepeated) });
    }
    const files = this.#sorted(new Set([...[...wanted.values()].flat(), ...this.#filesInNoLoad]));
    const sorted = (some: Iterable<CssFile<Chunk, Sheet>>, chunk: Chunk): CssFile<Chunk, Sheet>[] =>
      this.#sorted(some, chunk);
    return { files, pages, ...listFiles(this.#bundle, { files, wanted, pages }, sorted) };
  }

  #isOverBudget(load: Chunk): boolean {
    const { holds, loads } = this.#bundle;
    const styledChunks = loads.get(load)!.chunks.filter((chunk) => holds.get(chunk)?.length);
    return this.#filesByLoad.get(load)!.length > styledChunks.length + SPARE_FILES;
  }

  /** The files that any load on a page asks for, in the page's order. */
  #filesOn(page: Chunk): CssFile<Chunk, Sheet>[] {
    const loads = [...this.#bundle.loads].filter(([, { pages }]) => pages.includes(page));
    return this.#sorted(new Set(loads.flatMap(([load]) => this.#filesByLoad.get(load)!)), page);
  }

  #sorted(files: Iterable<CssFile<Chunk, Sheet>>, page?: Chunk): CssFile<Chunk, Sheet>[] {
    const rankOf = ({ sheets }: CssFile<Chunk, Sheet>): number => this.#ranks.of(sheets[0]!, page);
    return [...files].sort((a, b) => rankOf(a) - rankOf(b));
  }
}
