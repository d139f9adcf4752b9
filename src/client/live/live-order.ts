import {
  comparePlaces,
  IMPORTED,
  isBefore,
  isSamePlace,
  placeWithin,
  type Place,
} from '../order.ts';
import type { RuntimeSheet } from '../sheet.ts';
import { liveHooks, sheets } from '../sheets.ts';
import { imported, styleRoots } from '../style-roots.ts';

/** The imported sheets that are taken out of the document because a router has left their route. */
const offPage = new WeakSet<RuntimeSheet>();

/** Takes an imported sheet out of the document, or puts it back. Other roots keep it. */
export function setOnPage(sheet: RuntimeSheet, isOnPage: boolean): void {
  if (offPage.has(sheet) !== isOnPage) return;
  if (isOnPage) offPage.delete(sheet);
  else offPage.add(sheet);
  const place = imported.get(sheet);
  if (!place || !styleRoots.has(document)) return;
  // The sheet's imports stay in the document: the next route may compose from them too, and the
  // router may rely on our tags for them.
  const claimImports = (change: 1 | -1): void =>
    sheet.imports.forEach((each, index) =>
      each._claim(document, placeWithin(place, index), change),
    );
  if (!isOnPage) claimImports(1);
  sheet._claim(document, place, isOnPage ? 1 : -1);
  if (isOnPage) claimImports(-1);
}

/** Gives an imported sheet its place in every root or, with no place, takes it out of them. */
function setImported(sheet: RuntimeSheet, place?: Place): void {
  const previous = imported.get(sheet);
  if (place) imported.set(sheet, place);
  else imported.delete(sheet);
  for (const node of styleRoots) {
    if (node === document && offPage.has(sheet)) continue;
    if (place) sheet._claim(node, place, 1);
    if (previous) sheet._claim(node, previous, -1);
  }
}

/** Puts the imported sheets in the order that the server reads from the module graph. */
export class LiveOrder {
  /** Every sheet that has been imported, with its index in the order in which they ran. */
  #runOrder = new Map([...imported.keys()].map((sheet, turn) => [sheet, turn]));
  #ranks = new Map<string, number>();
  /**
   * Ids to keep off the page, such as those that an earlier order had and the present one lacks.
   */
  #dropped = new Set<string>();
  /** Dropped ids that belong to a group. They stay dropped even when their module runs. */
  #withheld = new Set<string>();
  #lastRank = -1;

  constructor(onUse: (sheet: RuntimeSheet) => void) {
    liveHooks.place = (sheet) => {
      if (!this.#withheld.has(sheet.id)) this.#dropped.delete(sheet.id);
      if (this.#runOrder.has(sheet)) this.#arrange();
      else {
        this.#runOrder.set(sheet, this.#runOrder.size);
        if (!this.#dropped.has(sheet.id)) setImported(sheet, this.#nextPlace(sheet));
      }
      onUse(sheet);
    };
    this.#arrange();
  }

  set(ids: string[]): void {
    for (const id of this.#ranks.keys()) this.#dropped.add(id);
    for (const id of ids) this.#dropped.delete(id);
    this.#ranks = new Map(ids.map((id, rank) => [id, rank]));
    this.#withheld.clear();
    this.#arrange();
  }

  /** Keeps a group's sheets off the page, except those that are in the page's own order. */
  withhold(ids: string[]): void {
    const others = ids.filter((id) => !this.#ranks.has(id));
    for (const id of others) {
      this.#withheld.add(id);
      this.#dropped.add(id);
    }
    if (others.length > 0) this.#arrange();
  }

  /** Takes a sheet off the page, because no module imports it any more. */
  drop(id: string): void {
    this.#dropped.add(id);
    this.#arrange();
  }

  hasLoaded(id: string): boolean {
    return this.#runOrder.has(sheets.get(id) as RuntimeSheet);
  }

  /**
   * Returns a sheet's place. One that the server has not ranked follows the sheet run before it.
   */
  #nextPlace(sheet: RuntimeSheet): Place {
    this.#lastRank = this.#ranks.get(sheet.id) ?? this.#lastRank;
    return [IMPORTED, this.#lastRank, this.#runOrder.get(sheet)!];
  }

  #arrange(): void {
    this.#lastRank = -1;
    const places: [RuntimeSheet, Place][] = [];
    for (const sheet of this.#runOrder.keys()) {
      if (!this.#dropped.has(sheet.id)) places.push([sheet, this.#nextPlace(sheet)]);
      else if (imported.has(sheet)) setImported(sheet);
    }
    // Sheets that move later are handled last first, and the rest first to last. That way sheets
    // that keep their order never pass each other, which would move and parse them again.
    places.sort((a, b) => comparePlaces(a[1], b[1]));
    for (const [sheet, place] of places.toReversed()) {
      if (isBefore(imported.get(sheet) ?? place, place)) setImported(sheet, place);
    }
    for (const [sheet, place] of places) {
      if (!isSamePlace(place, imported.get(sheet))) setImported(sheet, place);
    }
  }
}
