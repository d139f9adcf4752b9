import type { Ranks } from './ranks.ts';

/** Sheets that travel together, in cascade order. */
export interface CssFile<Chunk, Sheet> {
  sheets: Sheet[];
  /** The chunks that hold these sheets. */
  holders: Chunk[];
}

/** What may end a file, besides the order. */
export interface CutRules<Chunk, Sheet> {
  /** True for a chunk whose sheets must stay one file, whatever that does to the order. */
  staysWhole?(chunk: Chunk): boolean;
  /** True for a sheet that must have a file to itself. */
  standsAlone(sheet: Sheet): boolean;
  /** Cuts sheets where their text needs it, as before an `@import`. */
  split(sheets: Sheet[]): Sheet[][];
}

/** By each item: the keys under which it is listed. */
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
 * Cuts each chunk's sheets into files, such that every page can have its order from whole files.
 * `loadTogether` may ask for more cuts. The files come in the common order.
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
  // No file reaches across a sheet that stands alone: its later sheets may compose from that one.
  let latestAlone = -1;
  for (const sheet of ranks.order) {
    if (standsAlone(sheet)) latestAlone = ranks.of(sheet);
    const holders = holdersOf.get(sheet)!;
    const file = latestFileOf.get(holders[0]!);
    const last = file?.sheets.at(-1) as Sheet;
    const fits =
      file &&
      areEqual(file.holders, holders) &&
      ranks.of(last) > latestAlone &&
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

/** Cuts a list between each two neighbours for which `belongTogether` is false. */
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
