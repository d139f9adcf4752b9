import { decode, encode, type SourceMapSegment } from '@jridgewell/sourcemap-codec';
import { deferredMap, type StepMap } from '../../css/mapped-css.ts';
import { once } from '../../support/lazy.ts';
import type { BatchFolder, Original } from './folder.ts';
import type { Piece } from './sections.ts';

/** A piece of a sheet's CSS. It follows the one before after a space, or else on a new line. */
export interface PlacedPiece extends Piece {
  continuesLine: boolean;
}

/** A batch's source map. It is decoded only when it is read, since no page waits for it. */
export class BatchMap {
  readonly css: string;
  readonly #lines: () => SourceMapSegment[][];
  readonly #lineStarts: () => number[];
  readonly #originals: Original[];

  constructor(css: string, { sources, mappings }: StepMap, folder: BatchFolder) {
    this.css = css;
    this.#lines = once(() => decode(mappings));
    this.#lineStarts = once(() => [0, ...[...css.matchAll(/\n/g)].map(({ index }) => index + 1)]);
    this.#originals = sources.map((url) => folder.originalOf(url)!);
  }

  /** Returns the number of the copy, and the line in it, that the output at `offset` was written at. */
  originAt(offset: number): { source: number; line: number } {
    const { line, column } = this.#positionAt(offset);
    const segments = this.#lines()[line] ?? [];
    const segment = segments.findLast(([start]) => start <= column) ?? segments[0];
    return { source: segment?.[1] ?? -1, line: segment?.[2] ?? -1 };
  }

  /** Returns the map of these pieces, joined. `rename` gives the name that each file has in it. */
  slice(pieces: PlacedPiece[], rename: (file: string) => string): StepMap {
    return deferredMap(() => {
      const sources: string[] = [];
      const mappings: SourceMapSegment[][] = [];
      let nextColumn = 0;
      for (const piece of pieces) {
        const start = this.#positionAt(piece.from);
        for (const [index, { length }] of piece.text.split('\n').entries()) {
          const from = index === 0 ? start.column : 0;
          if (index > 0 || !piece.continuesLine) {
            mappings.push([]);
            nextColumn = 0;
          }
          for (const [column, source, line, at] of this.#lines()[start.line + index] ?? []) {
            if (column < from || column > from + length) continue;
            const { file, columnOf } = this.#originals[source!]!;
            if (!sources.includes(rename(file))) sources.push(rename(file));
            const number = sources.indexOf(rename(file));
            mappings
              .at(-1)!
              .push([column - from + nextColumn, number, line!, columnOf(line!, at!)]);
          }
          nextColumn += length + 1;
        }
      }
      while (mappings.at(-1)?.length === 0) mappings.pop();
      return { sources, mappings: encode(mappings) };
    });
  }

  #positionAt(offset: number): { line: number; column: number } {
    const starts = this.#lineStarts();
    let [line, after] = [0, starts.length];
    while (after - line > 1) {
      const middle = (line + after) >> 1;
      if (starts[middle]! <= offset) line = middle;
      else after = middle;
    }
    return { line, column: offset - starts[line]! };
  }
}
