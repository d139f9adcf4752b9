import { RANK_STEP } from '../order.ts';
import type { RuntimeSheet } from '../sheet.ts';
import { hooks } from '../sheets.ts';
import { imported, setImported } from '../style-roots.ts';

/** Puts the imported sheets in the order that the server reads from the module graph. */
export class ImportOrder {
  /** Every sheet that has been imported, and its turn. */
  #turns = new Map([...imported.keys()].map((sheet, turn) => [sheet, turn]));
  #ranks = new Map<string, number>();
  /** Ids that an earlier order had, and the present one lacks. */
  #dropped = new Set<string>();
  #lastRank = -1;

  constructor() {
    hooks.onUse = (sheet) => {
      this.#dropped.delete(sheet.id);
      if (this.#turns.has(sheet)) return this.#arrange();
      this.#turns.set(sheet, this.#turns.size);
      setImported(sheet, this.#nextPlace(sheet));
    };
    this.#arrange();
  }

  set(ids: string[]): void {
    for (const id of this.#ranks.keys()) this.#dropped.add(id);
    for (const id of ids) this.#dropped.delete(id);
    this.#ranks = new Map(ids.map((id, rank) => [id, rank]));
    this.#arrange();
  }

  /** A sheet with no rank takes that of the sheet before it, and so follows it. */
  #nextPlace(sheet: RuntimeSheet): number {
    this.#lastRank = this.#ranks.get(sheet.id) ?? this.#lastRank;
    return this.#lastRank * RANK_STEP + this.#turns.get(sheet)!;
  }

  #arrange(): void {
    this.#lastRank = -1;
    const places: [RuntimeSheet, number][] = [];
    for (const sheet of this.#turns.keys()) {
      if (!this.#dropped.has(sheet.id)) places.push([sheet, this.#nextPlace(sheet)]);
      else if (imported.has(sheet)) setImported(sheet);
    }
    // Later places are given from the end and earlier ones from the start: sheets whose order
    // holds then never pass each other, and so are not moved and parsed again.
    places.sort((a, b) => a[1] - b[1]);
    for (const [sheet, place] of places.toReversed()) {
      if (place > imported.get(sheet)!) setImported(sheet, place);
    }
    for (const [sheet, place] of places) {
      if (place !== imported.get(sheet)) setImported(sheet, place);
    }
  }
}
