import type { Sheet } from '../../compile/link/link.ts';
import { shortHash } from '../../compile/support/hash.ts';
import { literal } from '../../emit/sheet-module.ts';
import { specifierBetween } from '../../emit/specifier.ts';
import type { ChunkEdit, OutputParts } from './delivery.ts';
import { globalCode } from './channel.ts';
import { type Chunk, isPage } from './chunks.ts';

/**
 * The ranks at which chunks apply their sheets. Pages that import sheets in opposite orders may
 * share a chunk, so a page that departs from the common order first loads a table of its own.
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

  /** An expression. */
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
    // Vite drops a page's chunk that has nothing but imports, and would not know of this one.
    before.push(
      `import __styleroots_ranks from ${specifier}; ${this.#table} = __styleroots_ranks;`,
    );
  }
}
