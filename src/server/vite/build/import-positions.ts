import type { Sheet } from '../../compile/link/link.ts';
import type { Chunk } from './chunks.ts';
import type { ChunkEdit } from './delivery.ts';
import type { ChunkPlan } from './plan.ts';
import type { ImportStatement } from './statements.ts';

/** Finds where a sheet belongs among a chunk's imports, for consumers that apply CSS as it is imported. */
export class ImportPositions {
  readonly #plan: ChunkPlan;
  /** Caches, for each chunk, the rank of the last sheet that importing it loads. */
  readonly #lastRanks = new Map<Chunk, number>();

  constructor(plan: ChunkPlan) {
    this.#plan = plan;
  }

  /** Returns the first of a chunk's imports that loads a sheet which must follow `sheet`. */
  importAfter(sheet: Sheet, edit: ChunkEdit): ImportStatement | undefined {
    const { chunks, ranks } = this.#plan;
    const bringsLater = (chunk: Chunk): boolean => this.#lastRankOf(chunk) > ranks.of(sheet);
    return edit.imports().find(({ file }) => chunks.named([file]).some(bringsLater));
  }

  #lastRankOf(chunk: Chunk): number {
    const plan = this.#plan;
    if (!this.#lastRanks.has(chunk)) {
      const last = plan.sheetsOf(plan.chunks.loadedWith(chunk)).at(-1);
      this.#lastRanks.set(chunk, last ? plan.ranks.of(last) : -1);
    }
    return this.#lastRanks.get(chunk)!;
  }
}
