import type { Rollup } from 'vite';
import { inFull } from '../../cascade/cascade.ts';
import { invert } from '../../cascade/files.ts';
import { importOrder } from '../../cascade/import-order.ts';
import { STYLESHEET } from '../requests.ts';

export type Chunk = Rollup.RenderedChunk;

export const isPage = ({ facadeModuleId }: Chunk): boolean => !!facadeModuleId?.endsWith('.html');

/**
 * Returns true for a chunk for old browsers. Vite recognises those by `-legacy` in the name, and
 * puts their CSS into their code.
 */
export const isLegacy = ({ fileName }: Chunk): boolean => fileName.includes('-legacy');

/**
 * Returns true for a chunk with only CSS, which Vite removes after giving its CSS to its importers.
 */
function isCssOnly({ exports, modules, isEntry }: Chunk): boolean {
  const isCodeless = ([id, { renderedLength }]: [string, Rollup.RenderedModule]): boolean =>
    STYLESHEET.test(id) || (!isEntry && renderedLength === 0);
  return exports.length === 0 && Object.entries(modules).every(isCodeless);
}

/** The chunks that stay in one output, and how they import each other. */
export class ChunkGraph {
  readonly all: Chunk[];
  readonly entries: Chunk[];
  readonly #byName: Map<string, Chunk>;
  readonly #loadedWith = new Map<Chunk, Chunk[]>();
  readonly #cssOnly = new Map<Chunk, boolean>();
  readonly #onPage: Map<Chunk, Chunk[]>;
  readonly #pagesOf: Map<Chunk, Chunk[]>;

  constructor(chunks: Chunk[]) {
    this.all = chunks;
    this.entries = chunks.filter(({ isEntry }) => isEntry);
    this.#byName = new Map(chunks.map((chunk) => [chunk.fileName, chunk]));
    this.#onPage = new Map(this.entries.map((entry) => [entry, this.#walk(entry, true)]));
    this.#pagesOf = invert(this.#onPage);
  }

  /** Returns the chunks with these file names, and skips other names, such as external modules'. */
  named(fileNames: string[]): Chunk[] {
    return fileNames.flatMap((name) => this.#byName.get(name) ?? []);
  }

  /** Lists a chunk and all that it imports statically, in the order of evaluation. */
  loadedWith(chunk: Chunk): Chunk[] {
    if (!this.#loadedWith.has(chunk)) this.#loadedWith.set(chunk, this.#walk(chunk, false));
    return this.#loadedWith.get(chunk)!;
  }

  /** Lists every chunk that an entry leads to, statically or through `import()`. */
  onPage(entry: Chunk): Chunk[] {
    return this.#onPage.get(entry)!;
  }

  /** Lists the entries that lead to a chunk. */
  pagesOf(chunk: Chunk): Chunk[] {
    return this.#pagesOf.get(chunk) ?? [];
  }

  isCssOnly(chunk: Chunk): boolean {
    if (!this.#cssOnly.has(chunk)) this.#cssOnly.set(chunk, isCssOnly(chunk));
    return this.#cssOnly.get(chunk)!;
  }

  cssOnly(fileNames: string[]): Chunk[] {
    return this.named(fileNames).filter((chunk) => this.isCssOnly(chunk));
  }

  #walk(start: Chunk, followsLazy: boolean): Chunk[] {
    return inFull(
      importOrder([start], ({ imports, dynamicImports }) => ({
        static: this.named(imports),
        lazy: followsLazy ? this.named(dynamicImports) : [],
      })),
    );
  }
}
