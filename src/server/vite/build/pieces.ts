import type { Sheet } from '../../compile/link/link.ts';
import { STYLESHEET } from '../requests.ts';
import type { Chunk } from './chunks.ts';
import type { OutputParts } from './delivery.ts';
import type { Content } from './files.ts';
import { splitAtPlaceholders } from './placeholders.ts';

/** Ids that look like a stylesheet's, and for which Vite puts no CSS into a chunk's file. */
const BRINGS_NO_CSS = /[?&](?:raw|url|inline|inline-css|transform-only|(?:shared)?worker)\b/;

/** What a link build lays out: a sheet, or neighbouring modules whose CSS Vite has itself. */
export interface Piece {
  ids: string[];
  sheet?: Sheet;
  /** Its text is known only from Vite's file: it is not a sheet, or its plugin may yet replace it. */
  isForeign: boolean;
}

/** The pieces of one output. Which they are is known when the chunks are; their text, when Vite has written it. */
export class Pieces {
  /** By the chunk that needs them, in the bundler's order. */
  readonly holds = new Map<Chunk, Piece[]>();
  readonly #parts: OutputParts;
  readonly #byId = new Map<string, Piece>();
  /** By the chunk whose file Vite puts them in. For a sheet tied to an export, that may be another. */
  readonly #inViteFile = new Map<Chunk, Piece[]>();
  readonly #contents = new Map<Piece, Content>();

  constructor(parts: OutputParts) {
    const { plan, modules } = (this.#parts = parts);
    for (const chunk of plan.chunks.all) this.holds.set(chunk, []);
    for (const chunk of plan.chunks.all) this.#inViteFile.set(chunk, this.#piecesIn(chunk));
    // The bundler drops the companion of a sheet that is tied to an export, so Vite never sees it.
    for (const sheet of plan.ranks.order.filter((each) => plan.scopeHolderOf(each))) {
      const id = modules.idOf(sheet, 'companion');
      const piece = !this.#byId.has(id) && this.#hold(id, plan.scopeHolderOf(sheet)!, sheet);
      if (piece) this.#contents.set(piece, sheet);
    }
  }

  readonly of = (moduleId: string): Piece[] => [this.#byId.get(moduleId) ?? []].flat();

  /** Nothing before `read`, and for a piece that Vite has put into no file. */
  contentOf(piece: Piece): Content | undefined {
    return this.#contents.get(piece);
  }

  /** Takes in the file that Vite has made for some chunks. Returns its pieces, unless it holds more than those. */
  read(css: string, chunks: Chunk[]): Piece[] | undefined {
    const expected = chunks.flatMap((chunk) => this.#inViteFile.get(chunk)!);
    const { keys, gaps } = splitAtPlaceholders(css);
    const marked = keys.map((key) => this.#byId.get(this.#parts.modules.companions.at(key).id));
    for (const piece of marked) if (piece) this.#contents.set(piece, piece.sheet!);

    // Where no piece is foreign, a gap holds only what a plugin has added to each sheet already.
    const foreign = expected.filter((piece) => piece.isForeign && !marked.includes(piece));
    let position = -1;
    for (const [index, gap] of (keys.length > 0 ? gaps : [css]).entries()) {
      const owner = foreign.find((piece) => expected.indexOf(piece) > position) ?? foreign.at(-1);
      if (owner && gap.trim())
        this.#contents.set(owner, `${this.#contents.get(owner) ?? ''}${gap}`);
      if (marked[index]) position = expected.indexOf(marked[index]);
    }
    return marked.includes(undefined) ? undefined : expected;
  }

  #piecesIn(chunk: Chunk): Piece[] {
    const { plan, modules } = this.#parts;
    const pieces: Piece[] = [];
    for (const id of chunk.moduleIds) {
      if (!STYLESHEET.test(id) || BRINGS_NO_CSS.test(id)) continue;
      const sheet = modules.companions.has(id) ? modules.sheetOf(id) : undefined;
      const last = pieces.at(-1);
      // Nothing in Vite's file tells where one such module ends and the next begins.
      if (!sheet && last && !last.sheet) {
        last.ids.push(id);
        this.#byId.set(id, last);
        continue;
      }
      const holder = sheet && modules.scopeOf(sheet) ? plan.scopeHolderOf(sheet) : chunk;
      const piece = holder && this.#hold(id, holder, sheet);
      if (piece) pieces.push(piece);
    }
    return pieces;
  }

  /** Nothing for a sheet that is empty, or that only groups have. */
  #hold(id: string, holder: Chunk, sheet?: Sheet): Piece | undefined {
    const { modules } = this.#parts;
    const isForeign = !modules.companions.isWhollyOurs(id);
    if (
      sheet &&
      (modules.isGroupOnly(id) || (!isForeign && !modules.minifier.of(sheet).css.trim()))
    )
      return undefined;
    const piece = this.#byId.get(id) ?? { ids: [id], sheet, isForeign };
    this.#byId.set(id, piece);
    this.holds.get(holder)!.push(piece);
    return piece;
  }
}
