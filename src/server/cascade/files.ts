import type { Ranks } from './ranks.ts';

/** The sheets of one CSS file, in cascade order. */
export interface CssFile<Chunk, Sheet> {
  sheets: Sheet[];
  /** The chunks that hold these sheets. */
  holders: Chunk[];
}

/** The caller's rules for where a file may or must end, besides the cuts that the order needs. */
export interface CutRules<Chunk, Sheet> {
  /** True for a chunk whose sheets must stay one file, whatever that does to the order. */
  staysWhole?(chunk: Chunk): boolean;
  /** True for a sheet that must have a file to itself. */
  standsAlone(sheet: Sheet): boolean;
  /** Splits `sheets` where their CSS cannot be concatenated, such as before an `@import`. */
  split(sheets: Sheet[]): Sheet[][];
}

/** Turns lists by key inside out: maps each item to the keys whose lists contain it. */
export function invert<Key, Item>(lists: Iterable<[Key, Iterable<Item>]>): Map<Item, Key[]> {
  const keys = new Map<Item, Key[]>();
  for (const [key, items] of lists)
    for (const item of items) {
      if (keys.has(item)) keys.get(item)!.push(key);
      else keys.set(item, [key]);
    }
  return keys;
}

export const areEqual = <Item>(a: Item[] = [], b: Item[] = []): boolean =>
  a.length === b.length && a.every((item, index) => item === b[index]);

/**
 * Cuts each chunk's sheets into files, so that every page can get its order by linking whole files.
 * Two sheets for which `loadTogether` is false are cut apart too. The files are returned in the
 * common order.
 */
export function cutIntoFiles<Chunk, Sheet>(
  ranks: Ranks<Chunk, Sheet>,
  holds: Map<Chunk, Iterable<Sheet>>,
  { standsAlone, split, staysWhole }: CutRules<Chunk, Sheet>,
  loadTogether: (first: Sheet, second: Sheet) => boolean = () => true,
): CssFile<Chunk, Sheet>[] {
  const holdersOf = invert(holds);
  const files: CssFile<Chunk, Sheet>[] = [];
  const latestFileOf = new Map<Chunk, CssFile<Chunk, Sheet>>();
  // A sheet that stands alone ends every open file, because the sheets after it may compose from it
  // and must then load after it.
  let lastAloneRank = -1;
  for (const sheet of ranks.order) {
    if (standsAlone(sheet)) lastAloneRank = ranks.of(sheet);
    const holders = holdersOf.get(sheet)!;
    const file = latestFileOf.get(holders[0]!);
    const last = file?.sheets.at(-1) as Sheet;
    const fits =
      file &&
      areEqual(file.holders, holders) &&
      ranks.of(last) > lastAloneRank &&
      ranks.areNeighbours(last, sheet) &&
      loadTogether(last, sheet);
    if (file && (fits || staysWhole?.(holders[0]!))) file.sheets.push(sheet);
    else {
      files.push({ sheets: [sheet], holders });
      latestFileOf.set(holders[0]!, files.at(-1)!);
    }
  }
  return files.flatMap(({ sheets, holders }) => {
    const runs = staysWhole?.(holders[0]!) ? [sheets] : split(sheets);
    return runs.map((run) => ({ sheets: run, holders }));
  });
}

export function joinFiles<Chunk, Sheet>(files: CssFile<Chunk, Sheet>[]): CssFile<Chunk, Sheet> {
  if (files.length === 1) return files[0]!;
  return {
    sheets: files.flatMap(({ sheets }) => sheets),
    holders: [...new Set(files.flatMap(({ holders }) => holders))],
  };
}

/** Cuts `items` into runs. A new run starts at each item for which `belongTogether` is false. */
export function runsOf<Item>(
  items: Item[],
  belongTogether: (run: Item[], next: Item) => boolean,
): Item[][] {
  const runs: Item[][] = [];
  for (const item of items) {
    const run = runs.at(-1);
    if (run && belongTogether(run, item)) run.push(item);
    else runs.push([item]);
  }
  return runs;
}
