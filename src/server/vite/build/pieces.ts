import type { Sheet } from '../../compile/link/link.ts';
import { STYLESHEET } from '../requests.ts';
import type { Chunk } from './chunks.ts';
import type { OutputParts } from './delivery.ts';
import type { Content } from './files.ts';
import { splitAtPlaceholders } from './placeholders.ts';

/** Matches the ids that look like a stylesheet's, but add no CSS to a chunk's file. */
const BRINGS_NO_CSS = /[?&](?:raw|url|inline|inline-css|transform-only|(?:shared)?worker)\b/;

/**
 * The unit that a link build lays out: a sheet, or a run of modules whose CSS Vite compiles itself.
 */
export interface Piece {
  ids: string[];
  sheet?: Sheet;
  /**
   * True if only Vite's file has its text: it is not our sheet, or its plugin may still replace it.
   */
  isForeign: boolean;
}

/** Finds the pieces of one output from its chunks, and later their text from Vite's CSS files. */
export class Pieces {
  /** Holds the pieces that each chunk needs, in the bundler's order. */
  readonly holds = new Map<Chunk, Piece[]>();
  readonly #parts: OutputParts;
  readonly #byId = new Map<string, Piece>();
  /**
   * Holds the pieces in Vite's file for each chunk. It differs from `holds` for sheets with
   * `cssScopeTo`.
   */
  readonly #inViteFile = new Map<Chunk, Piece[]>();
  readonly #contents = new Map<Piece, Content>();

  constructor(parts: OutputParts) {
    const { plan, modules } = (this.#parts = parts);
    for (const chunk of plan.chunks.all) this.holds.set(chunk, []);
    for (const chunk of plan.chunks.all) this.#inViteFile.set(chunk, this.#piecesIn(chunk));
    // Add the sheets with `cssScopeTo` whose companions the bundler has dropped, unseen by Vite.
    for (const sheet of plan.ranks.order.filter((each) => plan.scopeHolderOf(each))) {
      const id = modules.idOf(sheet, 'companion');
      const piece = !this.#byId.has(id) && this.#hold(id, plan.scopeHolderOf(sheet)!, sheet);
      if (piece) this.#contents.set(piece, sheet);
    }
  }

  readonly of = (moduleId: string): Piece[] => [this.#byId.get(moduleId) ?? []].flat();

  /** Returns a piece's content, or undefined before `read` and if Vite has put it into no file. */
  contentOf(piece: Piece): Content | undefined {
    return this.#contents.get(piece);
  }

  /**
   * Records the content of each piece in the file that Vite has made for `chunks`. Returns those
   * pieces, or undefined if the file also has a placeholder that belongs to no piece.
   */
  read(css: string, chunks: Chunk[]): Piece[] | undefined {
    const expected = chunks.flatMap((chunk) => this.#inViteFile.get(chunk)!);
    const { keys, gaps } = splitAtPlaceholders(css);
    const marked = keys.map((key) => this.#byId.get(this.#parts.modules.companions.at(key).id));
    for (const piece of marked) if (piece) this.#contents.set(piece, piece.sheet!);

    // Give the text between placeholders to the foreign pieces. If there is none, drop it: it is
    // what a plugin adds to every stylesheet, which each compiled sheet has already.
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
      // Join neighbouring foreign modules into one piece, since Vite's file does not show where
      // each ends.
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

  /** Adds a module's piece to `holder`. Returns undefined for an empty or group-only sheet. */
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
