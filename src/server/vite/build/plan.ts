import { type Cascade, cascadeOf } from '../../cascade/cascade.ts';
import { type CssFile, cutIntoFiles } from '../../cascade/files.ts';
import { Ranks } from '../../cascade/ranks.ts';
import { joinableRuns } from '../../compile/link/join.ts';
import { type Sheet, withImports } from '../../compile/link/link.ts';
import { type Chunk, ChunkGraph, isLegacy } from './chunks.ts';
import type { SheetModules } from './modules.ts';

/** Works out which chunk of one output needs which sheets, and in what order, for any delivery. */
export class ChunkPlan {
  readonly chunks: ChunkGraph;
  /**
   * Holds the chunks that have only sheets, by file name. They are removed from the output, and
   * their importers take their sheets.
   */
  readonly styleOnly = new Map<string, Chunk>();
  readonly ranks: Ranks<Chunk, Sheet>;
  readonly #byName: Record<string, Chunk>;
  readonly #modules: SheetModules;
  readonly #holds = new Map<Chunk, Set<Sheet>>();
  readonly #scopeHolders = new Map<Sheet, Chunk>();

  constructor(chunks: Record<string, Chunk>, modules: SheetModules, keepsStyleOnlyChunks: boolean) {
    this.#byName = chunks;
    this.#modules = modules;
    const all = Object.values(chunks);
    const sheetsOf = (id: string): Sheet[] => withImports([modules.appliedBy(id) ?? []].flat());
    // Find lazy chunks from the imports: with `preserveModules`, Rolldown sets `isDynamicEntry` on
    // all.
    const lazy = new Set(all.flatMap(({ dynamicImports }) => dynamicImports));
    for (const chunk of all) {
      const own = chunk.moduleIds.flatMap(sheetsOf).filter((sheet) => !modules.scopeOf(sheet));
      this.#holds.set(chunk, new Set(own));
      const mustStay = keepsStyleOnlyChunks || lazy.has(chunk.fileName) || isLegacy(chunk);
      if (!mustStay && this.#hasOnlySheets(chunk)) this.styleOnly.set(chunk.fileName, chunk);
    }
    this.chunks = new ChunkGraph(all.filter(({ fileName }) => !this.styleOnly.has(fileName)));
    const cascade = this.cascadeOf(sheetsOf, all);
    this.#placeScopedSheets(all, cascade.common);
    for (const chunk of this.chunks.all) {
      for (const name of chunk.imports.filter((each) => this.styleOnly.has(each)))
        for (const sheet of this.#holds.get(chunks[name]!)!) this.#holds.get(chunk)!.add(sheet);
    }
    for (const chunk of this.styleOnly.values()) this.#holds.delete(chunk);
    this.ranks = new Ranks(
      cascade,
      new Set([...this.#holds.values()].flatMap((each) => [...each])),
    );
  }

  /** Returns each entry's order. Modules that the bundler dropped count too, as in development. */
  cascadeOf<Item>(
    sheetsOf: (id: string) => Item[],
    chunks = this.chunks.all,
  ): Cascade<Chunk, Item> {
    const { edgesOf, isGroupScript, entries } = this.#modules.graph;
    const rootsOf = ({ facadeModuleId, moduleIds }: Chunk): string[] =>
      facadeModuleId ? [facadeModuleId] : moduleIds.filter((id) => entries.includes(id));
    const pages = chunks.filter(({ isEntry }) => isEntry);
    return cascadeOf(
      { edgesOf, isGroupScript, sheetsOf },
      new Map(pages.map((entry) => [entry, rootsOf(entry)])),
    );
  }

  /** Lists the sheets that these chunks hold themselves, in the order common to all pages. */
  sheetsOf(chunks: Chunk[]): Sheet[] {
    const sheets = new Set(chunks.flatMap((chunk) => [...this.#holds.get(chunk)!]));
    return [...sheets].sort((a, b) => this.ranks.of(a) - this.ranks.of(b));
  }

  /**
   * Cuts the sheets into CSS files for `ImportDelivery` and `JsDelivery`, and omits empty files.
   */
  files(standsAlone: (sheet: Sheet) => boolean = () => false): CssFile<Chunk, Sheet>[] {
    const files = cutIntoFiles(this.ranks, this.#holds, { standsAlone, split: joinableRuns });
    return files.filter(({ sheets }) => sheets.some(({ css }) => css.trim()));
  }

  /** Returns the chunk that has the export named by this sheet's `cssScopeTo`. */
  scopeHolderOf(sheet: Sheet): Chunk | undefined {
    return this.#scopeHolders.get(sheet);
  }

  /**
   * Returns the plan's own object for a chunk, since the bundler may hand each hook another copy.
   */
  chunkNamed(fileName: string): Chunk | undefined {
    return this.#byName[fileName];
  }

  /** Returns the sheet of an entry chunk that is a stylesheet. */
  entrySheetOf(chunk: Chunk): Sheet | undefined {
    return chunk.isEntry ? this.#modules.appliedBy(chunk.facadeModuleId) : undefined;
  }

  #hasOnlySheets(chunk: Chunk): boolean {
    const { moduleIds, exports, imports, isEntry } = chunk;
    return (
      moduleIds.length > 0 &&
      moduleIds.every((id) => this.#modules.appliedBy(id) && !this.#modules.companions.has(id)) &&
      exports.length + imports.length === 0 &&
      (!isEntry || !!this.entrySheetOf(chunk))
    );
  }

  /**
   * Puts each sheet with `cssScopeTo` into the chunk of its export, or in none if that was dropped.
   */
  #placeScopedSheets(chunks: Chunk[], sheets: Sheet[]): void {
    const holders = new Map(chunks.flatMap((each) => each.moduleIds.map((id) => [id, each])));
    for (const sheet of sheets) {
      const [moduleId = '', name] = this.#modules.scopeOf(sheet) ?? [];
      const chunk = holders.get(moduleId);
      if (
        !chunk ||
        (name !== undefined && !chunk.modules[moduleId]!.renderedExports.includes(name))
      )
        continue;
      this.#scopeHolders.set(sheet, chunk);
      for (const each of withImports([sheet])) this.#holds.get(chunk)!.add(each);
    }
  }
}
