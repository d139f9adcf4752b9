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

/** The imported sheets that the document is without, since a router has left their route. */
const offPage = new WeakSet<RuntimeSheet>();

export function setOnPage(sheet: RuntimeSheet, isOnPage: boolean): void {
  if (offPage.has(sheet) !== isOnPage) return;
  if (isOnPage) offPage.delete(sheet);
  else offPage.add(sheet);
  const place = imported.get(sheet);
  if (!place || !styleRoots.has(document)) return;
  // The next route may compose from the same sheets, and a router may count on our tags for those.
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
  /** Every sheet that has been imported, and its turn. */
  #turns = new Map([...imported.keys()].map((sheet, turn) => [sheet, turn]));
  #ranks = new Map<string, number>();
  /** Ids that an earlier order had, and the present one lacks. */
  #dropped = new Set<string>();
  /** Dropped ids that a group has. They stay dropped when their module runs. */
  #withheld = new Set<string>();
  #lastRank = -1;

  constructor(onUse: (sheet: RuntimeSheet) => void) {
    liveHooks.place = (sheet) => {
      if (!this.#withheld.has(sheet.id)) this.#dropped.delete(sheet.id);
      if (this.#turns.has(sheet)) this.#arrange();
      else {
        this.#turns.set(sheet, this.#turns.size);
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

  /** Keeps a group's sheets off the page, unless its order has them. */
  withhold(ids: string[]): void {
    const others = ids.filter((id) => !this.#ranks.has(id));
    for (const id of others) {
      this.#withheld.add(id);
      this.#dropped.add(id);
    }
    if (others.length > 0) this.#arrange();
  }

  /** For a sheet whose last import has gone. */
  drop(id: string): void {
    this.#dropped.add(id);
    this.#arrange();
  }

  hasLoaded(id: string): boolean {
    return this.#turns.has(sheets.get(id) as RuntimeSheet);
  }

  /** A sheet with no rank takes that of the sheet before it, and so follows it. */
  #nextPlace(sheet: RuntimeSheet): Place {
    this.#lastRank = this.#ranks.get(sheet.id) ?? this.#lastRank;
    return [IMPORTED, this.#lastRank, this.#turns.get(sheet)!];
  }

  #arrange(): void {
    this.#lastRank = -1;
    const places: [RuntimeSheet, Place][] = [];
    for (const sheet of this.#turns.keys()) {
      if (!this.#dropped.has(sheet.id)) places.push([sheet, this.#nextPlace(sheet)]);
      else if (imported.has(sheet)) setImported(sheet);
    }
    // Later places are given from the end and earlier ones from the start: sheets whose order
    // holds then never pass each other, and so are not moved and parsed again.
    places.sort((a, b) => comparePlaces(a[1], b[1]));
    for (const [sheet, place] of places.toReversed()) {
      if (isBefore(imported.get(sheet) ?? place, place)) setImported(sheet, place);
    }
    for (const [sheet, place] of places) {
      if (!isSamePlace(place, imported.get(sheet))) setImported(sheet, place);
    }
  }
}
