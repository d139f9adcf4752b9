import type * as Icss from 'icss-utils';
import { type MappedCss, traceBack } from '../css/mapped-css.ts';
import { shortHash } from '../support/hash.ts';
import { lazy } from '../support/lazy.ts';
import { lower, needsLowering } from '../css/lightning.ts';
import { exportedKeys } from '../modules/names.ts';
import { displayPath } from '../support/paths.ts';
import type { CompileSettings } from '../settings.ts';
import type { SheetSource } from '../read/source.ts';
import { StyleError, type StyleWarning } from '../errors/style-error.ts';
import { didYouMean } from '../errors/suggest.ts';
import type { Unit } from './unit.ts';

const icss = lazy<typeof Icss>('icss-utils');

/** A finished sheet. Immutable: an edit makes a new one. URLs in it are still placeholders. */
export interface Sheet extends MappedCss {
  source: SheetSource;
  unit: Unit;
  /** As other sheets see them: before `localsConvention`. */
  exports: Map<string, string>;
  classes: Record<string, string>;
  /** The sheets that it links to directly, in order. */
  imports: Sheet[];
  warnings: StyleWarning[];
  /** Of its CSS, its classes and which sheets it imports. */
  hash: string;
}

/** Fills in what a unit takes from other sheets: `targets[i]` is the sheet of its link `i`. */
export function linkUnit(unit: Unit, targets: Sheet[], settings: CompileSettings): Sheet {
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
  // Aliases are unique words, so the text can be searched as a whole.
  const fill = (text: string): string =>
    targets.length > 0 ? icss().replaceValueSymbols(text, symbols) : text;
  const exports = new Map(processed.exports.map(({ name, value }) => [name, fill(value)]));
  const classes = Object.fromEntries(
    [...exports].flatMap(([name, value]) =>
      exportedKeys(name, value, source.file, settings.modules || {}).map((key) => [key, value]),
    ),
  );

  let input: MappedCss = { css: fill(processed.css), maps: processed.maps };
  if (needsLowering(settings)) input = lower(input, source, settings);
  const imports = [...new Set(targets)];
  const decodingWarnings = [unit.preprocessInputs, unit.processInputs].flatMap((inputs) => [
    ...inputs.collect((part) => part.warnings),
  ]);
  return {
    source,
    unit,
    css: input.css,
    maps: [...preprocessed.maps, ...input.maps],
    exports,
    classes,
    imports,
    warnings: [
      ...new Set(decodingWarnings),
      ...preprocessed.warnings,
      ...processed.warnings.map((warning) => ({
        ...warning,
        ...traceBack(warning, preprocessed.maps, source.file),
      })),
    ],
    hash: shortHash(JSON.stringify([input.css, classes, imports.map((sheet) => sheet.source.id)])),
  };
}

/** The sheets in cascade order: each once, and after all those that it links to. */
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

export function filesOf({ unit }: Sheet): string[] {
  const files = [unit.preprocessInputs, unit.processInputs].flatMap((inputs) => [
    ...inputs.collect((part) => part.used),
  ]);
  return [...new Set(files)];
}
