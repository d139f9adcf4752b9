import type { SassModule } from '../graph.ts';
import type { BatchMap, PlacedPiece } from './map.ts';
import { isImport, type ModuleCss, type Piece } from './sections.ts';

type OwnedPiece = Piece & { owner: SassModule };

/**
 * Puts the CSS of a sheet's modules in the order that Sass gives it when the sheet is compiled alone.
 * See https://github.com/sass/sass/blob/main/accepted/ordered-comments.md
 */
export function assemble(
  entry: SassModule,
  cssByModule: Map<SassModule, ModuleCss>,
  map: BatchMap,
): PlacedPiece[] {
  const top: OwnedPiece[] = [];
  const body: OwnedPiece[] = [];
  const hasCss = (module: SassModule): boolean => {
    const { headings, leading, rules } = cssByModule.get(module)!;
    return !!rules || headings.length + leading.length > 0;
  };
  const visited = new Set<SassModule>();
  const visit = (owner: SassModule): void => {
    visited.add(owner);
    const own = (pieces: Piece[]): OwnedPiece[] => pieces.map((piece) => ({ ...piece, owner }));
    const { headings, leading, rules } = cssByModule.get(owner)!;
    let [placed, passed] = [0, 0];
    for (const [{ commentsBefore }, target] of owner.moduleLoads) {
      passed += commentsBefore;
      if (visited.has(target)) continue;
      if (placed < passed && (hasCss(target) || target.upstream.some(hasCss))) {
        (body.length === 0 ? top : body).push(...own(headings.slice(placed, passed)));
        placed = passed;
      }
      visit(target);
    }
    const first = own([...headings.slice(placed), ...leading]);
    top.push(...first.splice(0, first.findLastIndex(isImport) + 1));
    body.push(...first, ...own(rules ? [rules] : []));
  };
  visit(entry);

  const pieces = [...top, ...body].filter(({ text }) => text);
  return pieces.map((piece, index) => ({
    ...piece,
    continuesLine: index > 0 && isTrailingComment(piece, pieces[index - 1]!, map),
  }));
}

/** Sass keeps a comment on the line of what precedes it, if the two share a line in the source. */
function isTrailingComment(piece: OwnedPiece, previous: OwnedPiece, map: BatchMap): boolean {
  if (piece.owner !== previous.owner || !piece.text.startsWith('/*')) return false;
  const end = previous.from + previous.text.length;
  if (piece.from === end + 1) return map.css[end] === ' ';
  const [before, after] = [map.originAt(previous.from), map.originAt(piece.from)];
  const lineBreaks = previous.text.split('\n').length - 1;
  return before.source === after.source && before.line + lineBreaks === after.line;
}
