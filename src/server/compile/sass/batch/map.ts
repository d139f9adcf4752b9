import { decode, encode, type SourceMapSegment } from '@jridgewell/sourcemap-codec';
import { deferredMap, type StepMap } from '../../css/mapped-css.ts';
import { once } from '../../support/lazy.ts';
import type { BatchFolder, Original } from './folder.ts';

/** A batch's source map. No page waits for a sheet's part of it, so that is worked out when it is read. */
export class BatchMap {
  readonly #lines: () => SourceMapSegment[][];
  readonly #originals: Original[];

  constructor({ sources, mappings }: StepMap, folder: BatchFolder) {
    this.#lines = once(() => decode(mappings));
    this.#originals = sources.map((url) => folder.originalOf(url)!);
  }

  /** Equal for lines of the output that begin at the same line of the same module. */
  originOf(line: number): string {
    return String(this.#lines()[line]?.[0]?.slice(1, 3));
  }

  /** For these ranges of lines, joined. It names `ownFile` in place of `readAs`. */
  slice(ranges: { from: number; to: number }[], readAs: string, ownFile: string): StepMap {
    return deferredMap(() => {
      const sources: string[] = [];
      const renumber = ([column, source, line, at]: SourceMapSegment): SourceMapSegment => {
        const { file: read, columnOf } = this.#originals[source!]!;
        const file = read === readAs ? ownFile : read;
        if (!sources.includes(file)) sources.push(file);
        return [column, sources.indexOf(file), line!, columnOf(line!, at!)];
      };
      const lines = ranges.flatMap(({ from, to }) => this.#lines().slice(from, to));
      const mappings = lines.map((line) => line.map(renumber));
      while (mappings.at(-1)?.length === 0) mappings.pop();
      return { sources, mappings: encode(mappings) };
    });
  }
}
