// Builds the sheets of `sassThemes`, once `ThemeCompilers` has compiled a stylesheet with each
// theme's file. `mergeSheets` takes those results, and returns one sheet that holds all the themes.
// An element's theme is then chosen by the nearest mark: the theme's attribute or class.
import type * as Icss from 'icss-utils';
import type { MappedCss } from '../css/mapped-css.ts';
import { StyleError } from '../errors/style-error.ts';
import { placeOfExport } from '../link/export-place.ts';
import type { Linked } from '../link/unit.ts';
import { lazy } from '../support/lazy.ts';
import { mergeCss } from './merge-css.ts';
import { describeTheme, type SassTheme, type SassThemes, themesOf } from './options.ts';
import { locateIn, UnswitchableError } from './theme-error.ts';

const icss = lazy<typeof Icss>('icss-utils');

/** Merges a stylesheet's results for each theme into one sheet, with one set of class names. */
export function mergeSheets(given: Linked[], option: SassThemes): Linked {
  const first = given[0]!;
  const sheets = given.map((sheet) => withNamesOf(first, sheet));
  const warnings = sheets.flatMap((sheet) => sheet.warnings);
  const { css, maps } = mergeOrLocate(sheets, option);
  return {
    ...first,
    css,
    maps,
    exports: mergeExports(sheets, themesOf(option)),
    warnings: [...new Map(warnings.map((each) => [JSON.stringify(each), each])).values()],
  };
}

function mergeOrLocate(sheets: Linked[], option: SassThemes): MappedCss {
  try {
    return mergeCss(sheets, option);
  } catch (error) {
    if (!(error instanceof UnswitchableError)) throw error;
    const { source, maps, unit } = sheets[error.theme]!;
    const place = { ...error.position, file: source.file };
    throw locateIn(new StyleError('css', error.message, place), maps, unit);
  }
}

/**
 * Returns the exports of all themes together. Throws if two themes give one name different values,
 * since JavaScript gets a single value for each.
 */
function mergeExports(sheets: Linked[], themes: SassTheme[]): Map<string, string> {
  const exports = new Map<string, string>();
  for (const [index, sheet] of sheets.entries()) {
    for (const [name, value] of sheet.exports) {
      const known = exports.get(name) ?? value;
      exports.set(name, known);
      if (known === value) continue;
      const other = themes[sheets.findIndex((each) => each.exports.has(name))]!;
      const reason = `The export "${name}" is "${known}" with ${describeTheme(other)}, and "${value}" with ${describeTheme(themes[index]!)}. A module has one set of exports for all themes. Put what differs into a declaration, such as a custom property.`;
      const place = placeOfExport(sheet.unit, name, value);
      throw locateIn(new StyleError('modules', reason, place), [], sheet.unit);
    }
  }
  return exports;
}

/**
 * Renames the scoped names in `sheet` to those of the first theme. They differ by theme where they
 * are made from a hash of the CSS.
 */
function withNamesOf(first: Linked, sheet: Linked): Linked {
  const scopedName = ({ exports, css }: Linked, name: string): string | undefined => {
    const [word = ''] = exports.get(name)?.split(' ') ?? [];
    const isName =
      /^[a-z_-]/i.test(word) &&
      ['.', '#', 'keyframes '].some((before) => css.includes(before + word));
    return isName ? word : undefined;
  };
  const renames: Record<string, string> = Object.create(null);
  for (const [name, value] of sheet.exports) {
    if (first.exports.get(name) === value) continue;
    const [own, wanted] = [scopedName(sheet, name), scopedName(first, name)];
    if (own && wanted && own !== wanted) renames[own] = wanted;
  }
  if (Object.keys(renames).length === 0) return sheet;
  const rename = (text: string): string => icss().replaceValueSymbols(text, renames);
  const exports = new Map([...sheet.exports].map(([name, value]) => [name, rename(value)]));
  return { ...sheet, css: rename(sheet.css), exports };
}
