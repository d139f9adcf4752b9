import path from 'node:path';
import { type MappedCss, traceBack } from '../css/mapped-css.ts';
import type { Place } from '../errors/style-error.ts';
import { positionAt } from '../read/mask.ts';
import type { Unit } from './unit.ts';

/** Where in the user's files a module's export is written. `value` is what it exports. */
export function placeOfExport(unit: Unit, name: string, value: string): Place {
  const { source, processed, preprocessed } = unit;
  const scoped = wordPattern(value.split(' ')[0]!);
  const written = wordPattern(name);
  // Best first: the rule that it starts says more about a class than one that only mentions it.
  const searches: [MappedCss, word: string, before: string][] = [
    [processed, `[.#]${scoped}`, '(?:^|[,{}])\\s*'],
    [processed, scoped, '(?:[.#]|keyframes\\s+)'],
    [preprocessed, written, '@value\\s+'],
    [preprocessed, written, ':export\\s*\\{(?:[^}]*;)?\\s*'],
    [preprocessed, written, '@value\\s[^;:]*(?<![\\w-])'],
  ];
  for (const [draft, word, before] of searches) {
    // The word comes first, so that the look behind it runs only where it is found.
    const offset = draft.css.search(new RegExp(`${word}(?<=${before}${word})`, 'mu'));
    if (offset < 0) continue;
    const maps = draft === processed ? [...preprocessed.maps, ...draft.maps] : draft.maps;
    const found = { file: source.file, ...positionAt(draft.css, offset) };
    const place = traceBack(found, maps, source.file);
    return path.isAbsolute(place.file) ? place : source;
  }
  return source;
}

/** Matches a whole name in CSS, with its punctuation escaped or not. */
function wordPattern(name: string): string {
  const escape = (character: string): string =>
    `\\\\?\\u{${character.codePointAt(0)!.toString(16)}}`;
  return name ? `${name.replace(/[^\w-]/gu, escape)}(?![\\w-])` : '(?!)';
}
