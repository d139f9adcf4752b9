import type { Inputs } from '../compile/read/inputs.ts';
import { LONG_CHAIN, MAX_DEPTH } from '../compile/read/limits.ts';
import { linkUnit, type Sheet } from '../compile/link/link.ts';
import { locateError } from '../compile/errors/locate-error.ts';
import { displayPath } from '../compile/support/paths.ts';
import type { CompileSettings } from '../compile/settings.ts';
import { fileSource, sheetId, type SheetSource } from '../compile/read/source.ts';
import { messageOf, StyleError } from '../compile/errors/style-error.ts';
import type { Unit } from '../compile/link/unit.ts';
import type { Reporter } from './reporter.ts';

/** The compile results of a source and of all that it links to, by source key. */
export type Results = Map<string, Unit | StyleError>;

/** Links units into sheets with `linkUnit`, and keeps the last good sheet of each source. */
export class Linker {
  /** Each is called for every new version of a sheet. */
  readonly listeners = new Set<(sheet: Sheet) => void>();
  readonly #settings: CompileSettings;
  readonly #disk: Inputs;
  readonly #reporter: Reporter;
  /** By source key: the last good sheet, and the sheets that it was linked against. */
  readonly #linked = new Map<string, { sheet: Sheet; targets: Sheet[] }>();
  /** By source key: the sources that link to it, or once did. */
  readonly #users = new Map<string, Set<SheetSource>>();

  constructor(settings: CompileSettings, disk: Inputs, reporter: Reporter) {
    this.#settings = settings;
    this.#disk = disk;
    this.#reporter = reporter;
  }

  lastGood({ key }: SheetSource): Sheet | undefined {
    return this.#linked.get(key)?.sheet;
  }

  /** Returns the source, and all that link to it directly or indirectly. */
  withUsers(source: SheetSource): Set<SheetSource> {
    const found = new Set([source]);
    for (const { key } of found) for (const user of this.#users.get(key) ?? []) found.add(user);
    return found;
  }

  /**
   * Links a source and all that it links to. Returns the same `Sheet` object as last time if
   * nothing in it has changed. Throws a `StyleError`.
   */
  link(
    source: SheetSource,
    results: Results,
    done = new Map<string, Sheet>(),
    chain: SheetSource[] = [],
  ): Sheet {
    const unit = results.get(source.key)!;
    if (unit instanceof StyleError) throw unit;
    const path = [...chain, source];
    const targets = unit.processed.links.map(({ file, place }) => {
      const target = fileSource(file, sheetId(file, this.#settings, this.#disk.blank()), true);
      const start = path.findIndex(({ key }) => key === target.key);
      if (start >= 0) {
        const cycle = [...path.slice(start), target].map((each) => displayPath(each.file));
        const reason = `These sheets need each other in a cycle: ${cycle.join(' → ')}`;
        throw this.#locate(new StyleError('modules', reason, place), unit);
      }
      if (path.length > MAX_DEPTH)
        throw this.#locate(new StyleError('limit', LONG_CHAIN, place), unit);
      return done.get(target.key) ?? this.link(target, results, done, path);
    });
    const sheet = this.#sheetOf(unit, targets);
    this.#reporter.compiled(sheet);
    done.set(source.key, sheet);
    return sheet;
  }

  #sheetOf(unit: Unit, targets: Sheet[]): Sheet {
    const { source } = unit;
    const last = this.#linked.get(source.key);
    if (last?.sheet.unit === unit && last.targets.every((each, index) => each === targets[index]))
      return last.sheet;
    for (const { key } of targets.map((target) => target.source))
      this.#users.set(key, (this.#users.get(key) ?? new Set<SheetSource>()).add(source));
    try {
      const sheet = linkUnit(unit, targets, this.#settings);
      for (const listener of this.listeners) listener(sheet);
      this.#linked.set(source.key, { sheet, targets });
      return sheet;
    } catch (error) {
      const fault =
        error instanceof StyleError ? error : new StyleError('plugin', messageOf(error), source);
      throw this.#locate(fault, unit);
    }
  }

  #locate(error: StyleError, { source, text, preprocessed }: Unit): StyleError {
    return locateError(error, preprocessed.maps, source, text, this.#disk.blank());
  }
}
