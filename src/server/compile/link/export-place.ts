import path from 'node:path';
import { type MappedCss, traceBack } from '../css/mapped-css.ts';
import type { Place } from '../errors/style-error.ts';
import { positionAt } from '../read/mask.ts';
import type { Unit } from './unit.ts';

/** Finds where in the user's files a module's export is written. `value` is the exported text. */
export function placeOfExport(unit: Unit, name: string, value: string): Place {
  const { source, processed, preprocessed } = unit;
  const scoped = wordPattern(value.split(' ')[0]!);
  const written = wordPattern(name);
  // The first search that matches wins, so a selector that starts with the class beats one that
  // only mentions it.
  const searches: [MappedCss, word: string, before: string][] = [
    [processed, `[.#]${scoped}`, '(?:^|[,{}])\\s*'],
    [processed, scoped, '(?:[.#]|keyframes\\s+)'],
    [preprocessed, written, '@value\\s+'],
    [preprocessed, written, ':export\\s*\\{(?:[^}]*;)?\\s*'],
    [preprocessed, written, '@value\\s[^;:]*(?<![\\w-])'],
  ];
  for (const [stage, word, before] of searches) {
    // The word precedes the lookbehind, so that the slow lookbehind runs only where the word is.
    const offset = stage.css.search(new RegExp(`${word}(?<=${before}${word})`, 'mu'));
    if (offset < 0) continue;
    const maps = stage === processed ? [...preprocessed.maps, ...stage.maps] : stage.maps;
    const found = { file: source.file, ...positionAt(stage.css, offset) };
    const place = traceBack(found, maps, source.file);
    return path.isAbsolute(place.file) ? place : source;
  }
  return source;
}

/** Returns a pattern for a whole name in CSS, with its punctuation escaped or not. */
function wordPattern(name: string): string {
  const escape = (character: string): string =>
    `\\\\?\\u{${character.codePointAt(0)!.toString(16)}}`;
  return name ? `${name.replace(/[^\w-]/gu, escape)}(?![\\w-])` : '(?!)';
}
