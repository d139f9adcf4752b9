import { areEqual, type CssFile, invert } from './files.ts';

/** The CSS files to list for each chunk. A load fetches the lists of all its chunks. */
export interface Listing<Chunk, File> {
  lists: Map<Chunk, File[]>;
  /** More files for a chunk, which only an `import()` of it needs. */
  lazyLists: Map<Chunk, File[]>;
}

interface Chunks<Chunk, Sheet> {
  holds: Map<Chunk, Sheet[]>;
  loads: Map<Chunk, { chunks: Chunk[]; pages: Chunk[] }>;
  borrowedBy(chunk: Chunk): Sheet[];
}

interface Files<Chunk, File> {
  files: File[];
  /** The files that each load must get, in order. */
  wanted: Map<Chunk, File[]>;
  pages: Map<Chunk, { first: File[] }>;
}

/**
 * Decides which chunks list each CSS file. A file is listed on the chunks that hold its sheets,
 * where frameworks look for it, unless that would bring it to a load that does not want it. It is
 * then listed on the entry or `import()` target of each load that does. If the result would make a
 * page link its files in the wrong order, every file is listed in that second way.
 */
export function listFiles<Chunk, Sheet, File extends CssFile<Chunk, Sheet>>(
  { holds, loads, borrowedBy }: Chunks<Chunk, Sheet>,
  { files, wanted, pages }: Files<Chunk, File>,
  sorted: (files: Iterable<File>, chunk: Chunk) => File[],
): Listing<Chunk, File> {
  const filesOfHolder = invert(files.map((file): [File, Chunk[]] => [file, file.holders]));
  const filesOfSheet = invert(files.map((file): [File, Sheet[]] => [file, file.sheets]));
  const ownFiles = new Map<Chunk, File[]>();
  for (const chunk of holds.keys()) {
    const borrowed = borrowedBy(chunk).flatMap((sheet) => filesOfSheet.get(sheet) ?? []);
    ownFiles.set(chunk, [...borrowed, ...(filesOfHolder.get(chunk) ?? [])]);
  }
  const filesOfLoad = (load: Chunk, lists: Map<Chunk, File[]>): Set<File> =>
    new Set(loads.get(load)!.chunks.flatMap((chunk) => lists.get(chunk) ?? []));

  const pagesLinking = invert(
    [...pages].map(([page, { first }]): [Chunk, File[]] => [page, first]),
  );
  const unwanted = new Set<File>();
  for (const [load, { pages: itsPages }] of loads) {
    const asked = new Set(wanted.get(load));
    const isLinked = (file: File): boolean =>
      itsPages.every((page) => pagesLinking.get(file)?.includes(page));
    for (const file of filesOfLoad(load, ownFiles))
      if (!asked.has(file) && !isLinked(file)) unwanted.add(file);
  }

  const listWith = (staysOnHolder: (file: File) => boolean): Listing<Chunk, File> => {
    const staying = new Map(
      [...ownFiles].map(([chunk, own]) => [chunk, own.filter(staysOnHolder)]),
    );
    const [lists, lazyLists] = [new Map<Chunk, File[]>(), new Map<Chunk, File[]>()];
    for (const [chunk, own] of staying) {
      const given = loads.has(chunk) ? filesOfLoad(chunk, staying) : undefined;
      const missing = wanted.get(chunk)?.filter((file) => !given!.has(file)) ?? [];
      lists.set(chunk, sorted(new Set(pages.has(chunk) ? [...own, ...missing] : own), chunk));
      if (!pages.has(chunk)) lazyLists.set(chunk, missing);
    }
    return { lists, lazyLists };
  };
  const onHolders = listWith((file) => !unwanted.has(file));
  const isInOrder = [...pages].every(([page, { first }]) =>
    areEqual([...filesOfLoad(page, onHolders.lists)], first),
  );
  return isInOrder ? onHolders : listWith(() => false);
}
