import type { Sheet } from '../../compile/link/link.ts';
import { shortHash } from '../../compile/support/hash.ts';
import { literal } from '../../emit/sheet-module.ts';
import { specifierBetween } from '../../emit/specifier.ts';
import type { ChunkEdit, OutputParts } from './delivery.ts';
import { globalCode } from './channel.ts';
import { type Chunk, isPage } from './chunks.ts';

/**
 * Gives the rank, or position in the cascade, at which a chunk applies each sheet. Pages that
 * import sheets in opposite orders may share a chunk, so a page that departs from the common order
 * first loads a table of its own ranks.
 */
export class PageRanks {
  readonly #parts: OutputParts;
  readonly #table: string;
  readonly #pages: Chunk[];

  constructor(parts: OutputParts) {
    const { plan, format, modules } = (this.#parts = parts);
    this.#table = globalCode(`${modules.channel}:ranks`);
    const hasOwnOrder = (page: Chunk): boolean =>
      plan.ranks
        .on(page)
        .some((sheet, at, all) => at > 0 && plan.ranks.of(sheet) < plan.ranks.of(all[at - 1]!));
    this.#pages = format === 'es' ? plan.chunks.entries.filter(isPage).filter(hasOwnOrder) : [];
  }

  /** Returns JavaScript for the sheet's rank on the current page. */
  codeOf(sheet: Sheet): string {
    const rank = this.#parts.plan.ranks.of(sheet);
    return this.#pages.length > 0
      ? `${this.#table} ? ${this.#table}[${rank}] : ${rank}`
      : `${rank}`;
  }

  render({ chunk, before }: ChunkEdit): void {
    if (!this.#pages.includes(chunk)) return;
    const { plan, files } = this.#parts;
    const ranks = plan.ranks.on(chunk).map((sheet, rank) => [plan.ranks.of(sheet), rank]);
    const table = literal(Object.fromEntries(ranks));
    const source = `export default ${this.#table} = ${table};\n`;
    const fileName = files.emitBeside(chunk, `order-${shortHash(source)}`, source);
    const specifier = literal(specifierBetween(chunk.fileName, fileName));
    // Assign the table again, to give the chunk a statement. Vite drops a page's chunk that has
    // only imports, and would lose this import with it.
    before.push(
      `import __styleroots_ranks from ${specifier}; ${this.#table} = __styleroots_ranks;`,
    );
  }
}
