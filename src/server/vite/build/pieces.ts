import type { Rollup } from 'vite';
import type { Sheet } from '../../compile/link/link.ts';
import { STYLESHEET } from '../requests.ts';
import type { OutputParts } from './delivery.ts';
import { splitAtPlaceholders } from './placeholders.ts';
import type { Chunk } from './plan.ts';

/** A sheet, or CSS that came to Vite by another way, on its way into a file. */
export interface Piece {
  /** The module whose place in the import order it has. */
  id: string;
  /** The chunk that needs it. */
  holder: Chunk;
  css: string;
  sheet?: Sheet;
}

/** What the file holds that Vite has made for a chunk. */
export function piecesIn(
  file: Rollup.OutputAsset,
  chunk: Chunk,
  { modules, plan }: OutputParts,
): Piece[] {
  const css = Buffer.from(file.source).toString();
  const ids = Object.keys(chunk.modules).filter((id) => STYLESHEET.test(id));
  const { keys, gaps } = splitAtPlaceholders(css);
  if (keys.length === 0) return [{ id: ids[0] ?? chunk.moduleIds.at(-1)!, holder: chunk, css }];

  // Without other CSS, a gap holds only what a plugin has added to each of our sheets already.
  const hasOtherCss = modules.companions.hasOtherCss(chunk);
  const gap = (index: number, id: string): Piece[] =>
    hasOtherCss && gaps[index] ? [{ id, holder: chunk, css: gaps[index] }] : [];
  const pieces = keys.flatMap((key, index): Piece[] => {
    const { id, sheet } = modules.companions.at(key);
    const next = ids[ids.indexOf(id) + 1];
    const own = { id, holder: plan.scopeHolderOf(sheet) ?? chunk, css: sheet.css, sheet };
    return [own, ...gap(index + 1, next && !modules.companions.isWhollyOurs(next) ? next : id)];
  });
  return [...gap(0, ids[0] ?? pieces[0]!.id), ...pieces];
}

/** The sheets that are tied to an export, and whose companions the bundler has dropped. */
export function tiedPieces({ modules, plan }: OutputParts): Piece[] {
  const bundled = new Set(plan.chunks.flatMap((chunk) => Object.keys(chunk.modules)));
  return plan.order.flatMap((sheet) => {
    const holder = plan.scopeHolderOf(sheet);
    const id = holder && modules.idOf(sheet, 'companion');
    return id && !bundled.has(id) ? [{ id, holder, css: sheet.css, sheet }] : [];
  });
}
