import type { Rollup } from 'vite';
import { joinableRuns } from '../../compile/link/join.ts';
import { type Sheet, withImports } from '../../compile/link/link.ts';
import { importOrder, importsOf } from '../import-order.ts';
import { STYLESHEET } from '../requests.ts';
import type { SheetModules } from './modules.ts';

export type Chunk = Rollup.RenderedChunk;

export const isPage = ({ facadeModuleId }: Chunk): boolean => !!facadeModuleId?.endsWith('.html');

/** Sheets that always load together and stand side by side, and so can share a file. */
export interface Group {
  sheets: Sheet[];
  /** The chunks that need it. */
  users: Chunk[];
}

/** Which chunk needs which sheets, and in what order. It knows nothing of how they travel. */
export class ChunkPlan {
  /** The chunks that stay in the output. */
  readonly chunks: Chunk[];
  /** By file name: chunks that hold nothing but sheets. Their importers take those over. */
  readonly hollow = new Map<string, Chunk>();
  /** Every sheet in use. It agrees with each entry's own order, unless two of those conflict. */
  readonly order: Sheet[];
  readonly #byName: Record<string, Chunk>;
  readonly #modules: SheetModules;
  readonly #held = new Map<Chunk, Set<Sheet>>();
  readonly #orders = new Map<Chunk, Sheet[]>();
  /** For each entry, all the modules that it leads to. */
  readonly #walks = new Map<Chunk, string[]>();
  readonly #scopeHolders = new Map<Sheet, Chunk>();
  #groups?: Group[];
  readonly #ranks: Map<Sheet, number>;

  constructor(
    context: Rollup.PluginContext,
    chunks: Record<string, Chunk>,
    modules: SheetModules,
    keepsHollowChunks: boolean,
  ) {
    this.#byName = chunks;
    this.#modules = modules;
    const all = Object.values(chunks);
    const sheetsIn = (ids: string[]): Sheet[] =>
      withImports(ids.flatMap((id) => modules.appliedBy(id) ?? []));
    for (const chunk of all) {
      const own = sheetsIn(Object.keys(chunk.modules)).filter((sheet) => !modules.scopeOf(sheet));
      this.#held.set(chunk, new Set(own));
      if (chunk.isEntry) {
        this.#walks.set(chunk, walk(context, chunk, modules));
        this.#orders.set(chunk, sheetsIn(this.#walks.get(chunk)!));
      }
      if (!keepsHollowChunks && this.#isHollow(chunk)) this.hollow.set(chunk.fileName, chunk);
    }
    this.#placeScopedSheets(all);
    this.chunks = all.filter(({ fileName }) => !this.hollow.has(fileName));
    for (const chunk of this.chunks) {
      for (const name of chunk.imports.filter((each) => this.hollow.has(each)))
        for (const sheet of this.#held.get(chunks[name]!)!) this.#held.get(chunk)!.add(sheet);
    }

    const used = new Set(this.chunks.flatMap((chunk) => [...this.#held.get(chunk)!]));
    const isUsed = (sheet: Sheet): boolean => used.has(sheet);
    for (const [chunk, order] of this.#orders) this.#orders.set(chunk, order.filter(isUsed));
    this.order = [...new Set([...mergeOrders([...this.#orders.values()]), ...used])];
    this.#ranks = new Map(this.order.map((sheet, rank) => [sheet, rank]));
  }

  get entries(): Chunk[] {
    return this.chunks.filter(({ isEntry }) => isEntry);
  }

  rankOf(sheet: Sheet): number {
    return this.#ranks.get(sheet)!;
  }

  /** Every sheet that an entry leads to, in its own order. */
  orderOf(entry: Chunk): Sheet[] {
    return this.#orders.get(entry)!;
  }

  /** True if that departs from `order`, since another entry has some of them the other way round. */
  hasOwnOrder(entry: Chunk): boolean {
    const ranks = this.orderOf(entry).map((sheet) => this.rankOf(sheet));
    return ranks.some((rank, at) => at > 0 && rank < ranks[at - 1]!);
  }

  /** What these chunks hold themselves, in order. */
  sheetsOf(...chunks: Chunk[]): Sheet[] {
    const sheets = new Set(chunks.flatMap((chunk) => [...this.#held.get(chunk)!]));
    return [...sheets].sort((a, b) => this.rankOf(a) - this.rankOf(b));
  }

  /** The order of some modules on the page that starts from each entry, and one order for all. */
  ordersOf(ids: Set<string>): { byEntry: Map<Chunk, string[]>; merged: string[] } {
    const byEntry = new Map(
      [...this.#walks].map(([entry, all]) => [entry, all.filter((id) => ids.has(id))]),
    );
    return { byEntry, merged: [...new Set([...mergeOrders([...byEntry.values()]), ...ids])] };
  }

  /** The chunk with the export that a plugin has tied this sheet to. */
  scopeHolderOf(sheet: Sheet): Chunk | undefined {
    return this.#scopeHolders.get(sheet);
  }

  /** Vite takes such a chunk out of the output, and gives its CSS to its importers. */
  isCssOnly({ exports, modules, isEntry }: Chunk): boolean {
    const isCodeless = ([id, { renderedLength }]: [string, Rollup.RenderedModule]): boolean =>
      STYLESHEET.test(id) || (!isEntry && renderedLength === 0);
    return exports.length === 0 && Object.entries(modules).every(isCodeless);
  }

  cssOnlyChunks(fileNames: string[]): Chunk[] {
    const named = fileNames.flatMap((name) => this.#byName[name] ?? []);
    return named.filter((chunk) => !this.hollow.has(chunk.fileName) && this.isCssOnly(chunk));
  }

  /** A chunk and all that load with it, in the order of evaluation. With `lazy`, all that may. */
  reach(chunk: Chunk, lazy = false): Chunk[] {
    const named = (names: string[]): Chunk[] =>
      names.flatMap((name) => (this.hollow.has(name) ? [] : (this.#byName[name] ?? [])));
    const order = importOrder([this.#byName[chunk.fileName]!], (each) => ({
      static: named(each.imports),
      lazy: lazy ? named(each.dynamicImports) : [],
    }));
    return [...order.eager, ...order.lazy];
  }

  /** The bundler may hand each hook its own copy of a chunk. */
  chunkNamed(fileName: string): Chunk | undefined {
    return this.#byName[fileName];
  }

  /** The sheet of an entry that is a stylesheet and has no code to keep. */
  entrySheetOf(chunk: Chunk): Sheet | undefined {
    return chunk.isEntry ? this.#modules.appliedBy(chunk.facadeModuleId) : undefined;
  }

  /** `standsAlone` sheets get a group to themselves. */
  groups(standsAlone?: (sheet: Sheet) => boolean): Group[] {
    return standsAlone ? this.#group(standsAlone) : (this.#groups ??= this.#group(() => false));
  }

  #group(standsAlone: (sheet: Sheet) => boolean): Group[] {
    const users = new Map(this.order.map((sheet): [Sheet, Chunk[]] => [sheet, []]));
    for (const chunk of this.chunks)
      for (const sheet of this.#held.get(chunk)!) users.get(sheet)!.push(chunk);
    const positions = [...this.#orders.values()].map(
      (order) => new Map(order.map((sheet, index) => [sheet, index])),
    );
    const belongTogether = (a: Sheet, b: Sheet): boolean =>
      !standsAlone(a) &&
      !standsAlone(b) &&
      users.get(a)!.length === users.get(b)!.length &&
      users.get(a)!.every((chunk, index) => chunk === users.get(b)![index]) &&
      positions.every((each) => (each.has(a) ? each.get(a)! + 1 : undefined) === each.get(b));

    const groups: Group[] = [];
    for (const sheet of this.order) {
      const last = groups.at(-1);
      if (last && belongTogether(last.sheets.at(-1)!, sheet)) last.sheets.push(sheet);
      else groups.push({ sheets: [sheet], users: users.get(sheet)! });
    }
    return groups
      .flatMap(({ sheets, users }) => joinableRuns(sheets).map((run) => ({ sheets: run, users })))
      .filter(({ sheets }) => sheets.some(({ css }) => css.trim()));
  }

  #isHollow(chunk: Chunk): boolean {
    const ids = Object.keys(chunk.modules);
    return (
      ids.length > 0 &&
      ids.every((id) => this.#modules.appliedBy(id) && !this.#modules.companions.has(id)) &&
      chunk.exports.length + chunk.imports.length === 0 &&
      // With `preserveModules`, Rolldown calls every chunk a dynamic entry.
      !Object.values(this.#byName).some((each) => each.dynamicImports.includes(chunk.fileName)) &&
      (!chunk.isEntry || !!this.entrySheetOf(chunk))
    );
  }

  /** CSS that a plugin has tied to an export goes where that export is, or nowhere. */
  #placeScopedSheets(chunks: Chunk[]): void {
    const holders = new Map(
      chunks.flatMap((each) => Object.keys(each.modules).map((id) => [id, each])),
    );
    for (const sheet of new Set([...this.#orders.values()].flat())) {
      const [moduleId = '', name] = this.#modules.scopeOf(sheet) ?? [];
      const chunk = holders.get(moduleId);
      if (
        !chunk ||
        (name !== undefined && !chunk.modules[moduleId]!.renderedExports.includes(name))
      )
        continue;
      this.#scopeHolders.set(sheet, chunk);
      for (const each of withImports([sheet])) this.#held.get(chunk)!.add(each);
    }
  }
}

/** Dropped modules count too, so that the order is the one that development has. */
function walk(context: Rollup.PluginContext, entry: Chunk, modules: SheetModules): string[] {
  const roots = entry.facadeModuleId
    ? [entry.facadeModuleId]
    : entry.moduleIds.filter((id) => context.getModuleInfo(id)?.isEntry);
  const { eager, lazy } = importOrder(roots, (id) =>
    importsOf(modules.groups.isScript(id) ? null : context.getModuleInfo(id)),
  );
  return [...eager, ...lazy];
}

/** One order in which each item follows all that precede it in any of the given ones. */
function mergeOrders<T>(orders: T[][]): T[] {
  const earlier = new Map<T, Set<T>>();
  for (const order of orders) {
    for (const [index, item] of order.entries()) {
      if (!earlier.has(item)) earlier.set(item, new Set());
      if (index > 0) earlier.get(item)!.add(order[index - 1]!);
    }
  }
  return importOrder([...earlier.keys()], (item) => ({ static: earlier.get(item)!, lazy: [] }))
    .eager;
}
