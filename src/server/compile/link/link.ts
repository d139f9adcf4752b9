// Finishes a compiled stylesheet. `linkUnit` takes a `Unit` and the sheets that it names in
// `composes` or `@value`. It returns a `Sheet` with their names filled in, its CSS lowered for the
// target browsers and its Sass themes merged.
import type * as Icss from 'icss-utils';
import { type MappedCss, traceBack } from '../css/mapped-css.ts';
import { shortHash } from '../support/hash.ts';
import { lazy } from '../support/lazy.ts';
import { lower, needsLowering } from '../css/lightning.ts';
import { exportedKeys } from '../modules/names.ts';
import { displayPath } from '../support/paths.ts';
import type { CompileSettings } from '../settings.ts';
import { StyleError } from '../errors/style-error.ts';
import { didYouMean } from '../errors/suggest.ts';
import { withPanelRules } from '../themes/merge-css.ts';
import { mergeSheets } from '../themes/merge-sheets.ts';
import { themesOf } from '../themes/options.ts';
import { inTheme, locateIn } from '../themes/theme-error.ts';
import { type Linked, type Unit, usedFiles } from './unit.ts';

const icss = lazy<typeof Icss>('icss-utils');

/** A finished sheet. Immutable: an edit makes a new one. URLs in it are still placeholders. */
export interface Sheet extends Linked {
  classes: Record<string, string>;
  /** The sheets that it takes names from directly, by `composes` or `@value`, in order. */
  imports: Sheet[];
  /** A hash of its CSS, its classes and the ids of its `imports`. */
  hash: string;
}

/** Turns a unit into a sheet. `targets[i]` is the sheet that the unit's link `i` refers to. */
export function linkUnit(unit: Unit, targets: Sheet[], settings: CompileSettings): Sheet {
  const linked = unit.themes
    ? linkThemes(unit.themes, targets, settings)
    : fillLinks(unit, targets, settings);
  if (settings.sassThemes && !unit.themes)
    linked.css = withPanelRules(linked.css, settings.sassThemes);
  const classes = Object.fromEntries(
    [...linked.exports].flatMap(([name, value]) =>
      exportedKeys(name, value, unit.source.file, settings.modules || {}).map((key) => [
        key,
        value,
      ]),
    ),
  );
  const imports = [...new Set(targets)];
  const ids = imports.map((sheet) => sheet.source.id);
  const hash = shortHash(JSON.stringify([linked.css, classes, ids]));
  return { ...linked, unit, classes, imports, hash };
}

/** Finishes each theme's unit as if it were the only one, and then merges them. */
function linkThemes(units: Unit[], targets: Sheet[], settings: CompileSettings): Linked {
  const remaining = [...targets];
  const sheets = units.map((unit, index) => {
    try {
      return fillLinks(unit, remaining.splice(0, unit.processed.links.length), settings);
    } catch (error) {
      if (!(error instanceof StyleError)) throw error;
      const theme = themesOf(settings.sassThemes!)[index]!;
      throw inTheme(locateIn(error, unit.preprocessed.maps, unit), theme);
    }
  });
  return mergeSheets(sheets, settings.sassThemes!);
}

/** Fills in what a unit takes from other sheets, and lowers the result for the targets. */
function fillLinks(unit: Unit, targets: Sheet[], settings: CompileSettings): Linked {
  const { source, processed, preprocessed } = unit;
  const symbols: Record<string, string> = Object.create(null);
  for (const [index, link] of processed.links.entries()) {
    const { exports } = targets[index]!;
    for (const { alias, name, place } of link.symbols) {
      const value = exports.get(name);
      if (value === undefined) {
        throw new StyleError(
          'modules',
          `${displayPath(link.file)} has no "${name}".${didYouMean(name, exports.keys())}`,
          place,
        );
      }
      symbols[alias] = value;
    }
  }
  // Each alias is a unique word, so it can be replaced in the whole text without parsing.
  const fill = (text: string): string =>
    targets.length > 0 ? icss().replaceValueSymbols(text, symbols) : text;
  const exports = new Map(processed.exports.map(({ name, value }) => [name, fill(value)]));

  let input: MappedCss = { css: fill(processed.css), maps: processed.maps };
  if (needsLowering(settings)) input = lower(input, source, settings);
  const decodingWarnings = [unit.preprocessInputs, unit.processInputs].flatMap((inputs) => [
    ...inputs.collect((part) => part.warnings),
  ]);
  return {
    source,
    unit,
    css: input.css,
    maps: [...preprocessed.maps, ...input.maps],
    exports,
    warnings: [
      ...new Set(decodingWarnings),
      ...preprocessed.warnings,
      ...processed.warnings.map((warning) => ({
        ...warning,
        ...traceBack(warning, preprocessed.maps, source.file),
      })),
    ],
  };
}

/** Returns the sheets and all their `imports` in cascade order: each once, after its imports. */
export function withImports<T extends { imports: T[] }>(sheets: Iterable<T>): T[] {
  const ordered = new Set<T>();
  const add = (sheet: T): void => {
    if (ordered.has(sheet)) return;
    sheet.imports.forEach(add);
    ordered.add(sheet);
  };
  for (const sheet of sheets) add(sheet);
  return [...ordered];
}

export const filesOf = ({ unit }: Sheet): string[] => [...usedFiles(unit)];
