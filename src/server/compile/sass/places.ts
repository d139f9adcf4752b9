import { fileURLToPath } from 'node:url';
import type * as Sass from 'sass-embedded';
import type { Place, StyleWarning } from '../errors/style-error.ts';
import { isDependency, toSlashes } from '../support/paths.ts';

/** Returns the path of a `file:` URL. Any other URL, from a user's importer, stands for itself. */
export function pathOfUrl(url: string | URL): string {
  return String(url).startsWith('file:') ? fileURLToPath(url) : String(url);
}

/** Returns the innermost place of a stack that is in the user's own files, or else the innermost of all. */
export function placeOf(
  span: Sass.SourceSpan | undefined,
  stack: string | undefined,
  files: Iterable<string>,
): Place | undefined {
  const places: Place[] = [];
  if (span?.url) {
    places.push({
      file: pathOfUrl(span.url),
      line: span.start.line + 1,
      column: span.start.column + 1,
    });
  }
  if (!places[0] || isDependency(places[0].file)) {
    const known = [...files].sort((a, b) => a.length - b.length);
    // Frames are printed relative to the compiler's own folder, so only their ends can be matched.
    for (const [, shown, line, column] of (stack ?? '').matchAll(/^(.+?) (\d+):(\d+) /gm)) {
      const ending = toSlashes(pathOfUrl(shown!)).replace(/^(\.\.\/)+/, '');
      const file = known.find((each) => toSlashes(each).endsWith(ending));
      if (file) places.push({ file, line: Number(line), column: Number(column) });
    }
  }
  return places.find((place) => !isDependency(place.file)) ?? places[0];
}

/** Sorts warnings and drops repeats, so that the order of evaluation does not show. */
export function tidyWarnings(warnings: StyleWarning[]): StyleWarning[] {
  const keyOf = ({ file, line = 0, column = 0, message }: StyleWarning): string =>
    [file, String(line).padStart(9), String(column).padStart(9), message].join('\n');
  const unique = new Map(warnings.map((warning) => [keyOf(warning), warning]));
  return [...unique.keys()].sort().map((key) => unique.get(key)!);
}
