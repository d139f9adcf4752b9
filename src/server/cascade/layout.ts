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

/** How many more files than the bundler's own, one for each chunk, a load may ask for. */
const SPARE_FILES = 2;

/** What the browser fetches at once: a page's entry chunk or the target of an `import()`, with its imports. */
export interface Load<Chunk, Sheet> {
  /** In the order in which the bundler links their CSS. */
  chunks: Chunk[];
  /** The sheets that its modules import statically. Its chunks may hold others too. */
  reached: Sheet[];
  /** The entry chunks of the pages on which it can happen. */
  pages: Chunk[];
}

/** What a bundler has made of the modules. */
export interface Bundle<Chunk, Sheet> extends CutRules<Chunk, Sheet> {
  /** The sheets in each chunk, in the bundler's order. */
  holds: Map<Chunk, Sheet[]>;
  /** By the chunk that is asked for. */
  loads: Map<Chunk, Load<Chunk, Sheet>>;
  /** Other chunks' sheets whose files this chunk must list ahead of its own. */
  borrowedBy(chunk: Chunk): Sheet[];
  /** True for an entry that never shares a document with another, and so may have copies of sheets. */
  isAlone(entry: Chunk): boolean;
  sizeOf(sheet: Sheet): number;
}

export interface PageLayout<File> {
  /** The files that may be on the page, in cascade order. */
  order: File[];
  /** Those among them that it links from the start. */
  first: File[];
  /** Files that a lazy load asks for, for another page's sake. This page has their sheets in `first`. */
  repeated: File[];
}

export interface Layout<Chunk, Sheet> extends Listing<Chunk, CssFile<Chunk, Sheet>> {
  /** In the common order. */
  files: CssFile<Chunk, Sheet>[];
  pages: Map<Chunk, PageLayout<CssFile<Chunk, Sheet>>>;
}

/** Lays a build's sheets out in files, so that each page has its order and each load few requests. */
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

/** The layout that a bundler has by itself: one file for each chunk, and no order among them. */
export function layoutByChunks<Chunk, Sheet>({
  holds,
}: Bundle<Chunk, Sheet>): Layout<Chunk, Sheet> {
  const styled = [...holds].filter(([, sheets]) => sheets.length > 0);
  const files = styled.map(([chunk, sheets]) => ({ sheets, holders: [chunk] }));
  const lists = new Map(files.map((file) => [file.holders[0]!, [file]]));
  return { files, lists, lazyLists: new Map(), pages: new Map() };
}

/** By load: the sheets that it reaches, of those that its chunks hold and its pages import. */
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
  // A sheet that the graph does not explain is not lost: it loads with its chunk.
  const explained = invert(needs);
  for (const sheet of ranks.order.filter((each) => !explained.has(each)))
    for (const [chunk, { chunks }] of loads)
      if (holdersOf.get(sheet)!.some((holder) => chunks.includes(holder)))
        needs.get(chunk)!.add(sheet);
  return needs;
}

/** Starts from files that are cut for the order, and joins them where a load would have too many. */
class Planner<Chunk, Sheet> {
  readonly #cascade: Cascade<Chunk, Sheet>;
  readonly #bundle: Bundle<Chunk, Sheet>;
  readonly #ranks: Ranks<Chunk, Sheet>;
  readonly #cutFiles: CssFile<Chunk, Sheet>[];
  /** The files that no load asks for, as in a server's build. They stay as they were cut. */
  readonly #unasked: CssFile<Chunk, Sheet>[];
  /** By load: the files that it asks for. */
  readonly #wanted = new Map<Chunk, CssFile<Chunk, Sheet>[]>();
  /** By page: the files that have gone into joined files of its own. */
  readonly #copied = new Map<Chunk, Set<CssFile<Chunk, Sheet>>>();

  constructor(cascade: Cascade<Chunk, Sheet>, bundle: Bundle<Chunk, Sheet>) {
    this.#cascade = cascade;
    this.#bundle = bundle;
    this.#ranks = new Ranks(cascade, new Set([...bundle.holds.values()].flat()));
    const needs = neededSheets(bundle, this.#ranks);
    const firstNeeds = [...cascade.pages.keys()].map((page) => needs.get(page)!);
    this.#cutFiles = cutIntoFiles(this.#ranks, bundle.holds, bundle, (first, second) =>
      firstNeeds.every((needed) => needed.has(first) === needed.has(second)),
    );
    const fileOf = invert(
      this.#cutFiles.map((file): [CssFile<Chunk, Sheet>, Sheet[]] => [file, file.sheets]),
    );
    for (const [load, needed] of needs)
      this.#wanted.set(load, [...new Set([...needed].flatMap((sheet) => fileOf.get(sheet)!))]);
    const loadsOf = invert(this.#wanted);
    this.#unasked = this.#cutFiles.filter((file) => !loadsOf.has(file));
  }

  /**
   * Gives a page that would link too many files joined copies of its own. Its largest file is left
   * as it is: that is usually a vendor's, which other pages and later builds can share.
   */
  joinFirstLoad(page: Chunk): void {
    const { isAlone, sizeOf, standsAlone } = this.#bundle;
    if (!isAlone(page) || !this.#isOverBudget(page)) return;
    const files = this.#filesOn(page);
    // A bundler may put a statically imported sheet into a lazy chunk. It could not go between
    // joined sheets later, so it is linked from the start, as in development.
    const eager = new Set(this.#cascade.pages.get(page)!.eager);
    const first = new Set([
      ...this.#wanted.get(page)!,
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
    this.#copied.set(page, new Set(runs.filter((run) => run.length > 1).flat()));
    this.#wanted.set(
      page,
      runs.map((run) => (run.length > 1 ? { ...joinFiles(run), holders: [page] } : run[0]!)),
    );
  }

  /** A lazy load need not ask for a file whose sheets all of its pages have from the start. */
  skipWhatPagesHave(): void {
    const present = new Map(
      [...this.#cascade.pages.keys()].map((page) => [
        page,
        new Set([...this.#wanted.get(page)!, ...(this.#copied.get(page) ?? [])]),
      ]),
    );
    for (const [chunk, { pages }] of this.#bundle.loads) {
      if (present.has(chunk) || pages.length === 0) continue;
      const isMissing = (file: CssFile<Chunk, Sheet>): boolean =>
        pages.some((page) => !present.get(page)!.has(file));
      this.#wanted.set(chunk, this.#wanted.get(chunk)!.filter(isMissing));
    }
  }

  /**
   * Joins neighbours that the very same loads ask for: where one of those is over its budget, and
   * where only lazy loads ask for the part of a chunk that was cut.
   */
  joinNeighbours(): void {
    const { standsAlone, split } = this.#bundle;
    const [loadsOf, copiersOf] = [invert(this.#wanted), invert(this.#copied)];
    const crowded = new Set([...this.#wanted.keys()].filter((load) => this.#isOverBudget(load)));
    const partsOf = invert(
      this.#cutFiles.map((file): [CssFile<Chunk, Sheet>, Chunk[]] => [file, file.holders]),
    );
    const isPart = ({ holders }: CssFile<Chunk, Sheet>): boolean =>
      partsOf.get(holders[0]!)!.length > 1;
    const belongTogether = (run: CssFile<Chunk, Sheet>[], next: CssFile<Chunk, Sheet>): boolean => {
      const last = run.at(-1)!;
      const loads = loadsOf.get(next)!;
      const canJoin =
        areEqual(loadsOf.get(last), loads) &&
        areEqual(copiersOf.get(last), copiersOf.get(next)) &&
        ![...last.sheets, ...next.sheets].some(standsAlone) &&
        this.#ranks.areNeighbours(last.sheets.at(-1)!, next.sheets[0]!);
      if (!canJoin || loads.some((load) => crowded.has(load))) return canJoin;
      const isLazy = !loads.some((load) => this.#cascade.pages.has(load));
      const both = [...run, next];
      return isLazy && both.some(isPart) && split(joinFiles(both).sheets).length === 1;
    };
    const used = this.#sorted(this.#cutFiles.filter((file) => loadsOf.has(file)));
    const joinedFrom = invert(
      runsOf(used, belongTogether).map((run): [CssFile<Chunk, Sheet>, CssFile<Chunk, Sheet>[]] => [
        joinFiles(run),
        run,
      ]),
    );
    const replace = (files: Iterable<CssFile<Chunk, Sheet>>): Set<CssFile<Chunk, Sheet>> =>
      new Set([...files].map((file) => joinedFrom.get(file)?.[0] ?? file));
    for (const [load, files] of this.#wanted) this.#wanted.set(load, [...replace(files)]);
    for (const [page, files] of this.#copied) this.#copied.set(page, replace(files));
  }

  layout(): Layout<Chunk, Sheet> {
    const wanted = new Map(
      [...this.#wanted].map(([load, files]) => [load, this.#sorted(files, load)]),
    );
    const pages = new Map<Chunk, PageLayout<CssFile<Chunk, Sheet>>>();
    for (const page of this.#cascade.pages.keys()) {
      const all = this.#filesOn(page);
      const isRepeated = (file: CssFile<Chunk, Sheet>): boolean =>
        !!this.#copied.get(page)?.has(file);
      const order = all.filter((file) => !isRepeated(file));
      pages.set(page, { order, first: wanted.get(page)!, repeated: all.filter(isRepeated) });
    }
    const files = this.#sorted(new Set([...[...wanted.values()].flat(), ...this.#unasked]));
    const sorted = (some: Iterable<CssFile<Chunk, Sheet>>, chunk: Chunk): CssFile<Chunk, Sheet>[] =>
      this.#sorted(some, chunk);
    return { files, pages, ...listFiles(this.#bundle, { files, wanted, pages }, sorted) };
  }

  #isOverBudget(load: Chunk): boolean {
    const { holds, loads } = this.#bundle;
    const styledChunks = loads.get(load)!.chunks.filter((chunk) => holds.get(chunk)?.length);
    return this.#wanted.get(load)!.length > styledChunks.length + SPARE_FILES;
  }

  /** The files that any load on a page asks for, in the page's order. */
  #filesOn(page: Chunk): CssFile<Chunk, Sheet>[] {
    const loads = [...this.#bundle.loads].filter(([, { pages }]) => pages.includes(page));
    return this.#sorted(new Set(loads.flatMap(([load]) => this.#wanted.get(load)!)), page);
  }

  #sorted(files: Iterable<CssFile<Chunk, Sheet>>, page?: Chunk): CssFile<Chunk, Sheet>[] {
    const rankOf = ({ sheets }: CssFile<Chunk, Sheet>): number => this.#ranks.of(sheets[0]!, page);
    return [...files].sort((a, b) => rankOf(a) - rankOf(b));
  }
}
