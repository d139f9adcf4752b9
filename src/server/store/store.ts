import { existsSync } from 'node:fs';
import path from 'node:path';
import { Compiler, locateError } from '../compile/compiler.ts';
import { FileCache } from '../compile/file-cache.ts';
import { Inputs } from '../compile/inputs.ts';
import { LONG_CHAIN, MAX_DEPTH } from '../compile/limits.ts';
import { linkUnit, type Sheet } from '../compile/link.ts';
import { displayPath, isDependency, languageOf } from '../compile/paths.ts';
import type { CompileSettings } from '../compile/settings.ts';
import { fileSource, sheetId, type SheetSource } from '../compile/source.ts';
import { messageOf, StyleError } from '../compile/style-error.ts';
import type { Unit } from '../compile/unit.ts';
import { workspaceRoot } from '../compile/workspace.ts';
import { type Change, ChangeTracker } from './changes.ts';
import { DiskCache } from './disk-cache.ts';
import { giveHeadStart } from './head-start.ts';
import type { Logger } from './logger.ts';
import { Readers } from './readers.ts';
import { Reporter } from './reporter.ts';
import { Watcher } from './watcher.ts';

/** One try at compiling a source. */
interface Attempt {
  inputs: Inputs;
  /** Settles early, with nothing, when the inputs change: nobody waits for an outdated result. */
  result: Promise<Unit | StyleError | undefined>;
  abandon(): void;
  isAbandoned: boolean;
  /** Set once it has succeeded. */
  unit?: Unit;
}

interface Entry {
  source: SheetSource;
  attempt?: Attempt;
  lastUnit?: Unit;
  /** Those that link, or once linked, to it. */
  linkers: Set<Entry>;
  /** Its next compilation waits for this. */
  turn?: Promise<void>;
  /** The last good sheet, and the sheets that it was linked against. */
  linked?: { sheet: Sheet; targets: Sheet[] };
}

/** What is compiled, and what it was made from. Every door gets its sheets here. */
export class SheetStore {
  readonly settings: CompileSettings;
  readonly reporter: Reporter;
  readonly #files = new FileCache();
  readonly #entries = new Map<string, Entry>();
  readonly #readers = new Readers<Entry>();
  /** Every entry that is not current is among these. */
  readonly #touched = new Set<Entry>();
  readonly #listeners = new Set<(change: Change) => void>();
  readonly #sheetListeners = new Set<(sheet: Sheet) => void>();
  readonly #tracker = new ChangeTracker(this.#files, (change) => this.#onChange(change));
  readonly #compiler: Compiler;
  readonly #cache: DiskCache | undefined;
  #watcher?: Watcher;
  #isClosed = false;

  constructor(settings: CompileSettings, cacheDir: string | false, logger: Logger) {
    this.settings = settings;
    this.reporter = new Reporter(logger);
    this.#compiler = new Compiler(settings);
    if (cacheDir)
      this.#cache = new DiskCache(cacheDir, settings, this.#compiler, (text) =>
        this.reporter.warnOnce(text),
      );
  }

  /** A way to the disk that sees what compilations see. */
  inputs(): Inputs {
    return new Inputs(this.#files, this.settings.isDenied);
  }

  sourceOf(file: string, isComposed = false): SheetSource {
    return fileSource(file, sheetId(file, this.settings, this.inputs()), isComposed);
  }

  /** A file argument: relative to the root, absolute, or a package path. */
  async find(name: string): Promise<SheetSource> {
    const { root } = this.settings;
    const { resolver } = this.#compiler;
    for (let isRetry = false; ; isRetry = true) {
      const inputs = this.inputs();
      const file = resolver.resolve(name, root, 'sheet', inputs);
      const version = this.#files.version;
      if (!isRetry) await this.#tracker.check(inputs.seen.keys());
      if (this.#files.version !== version) continue;
      const place = { file: path.resolve(root, name) };
      if (!file) throw new StyleError('not-found', resolver.describeMiss(name, root), place);
      if (!languageOf(file))
        throw new StyleError('not-found', 'This is not a .scss, .sass or .css file.', place);
      return this.sourceOf(file);
    }
  }

  /** The sheet as of the last change that the store knows of. Concurrent calls share the work. */
  async get(source: SheetSource): Promise<Sheet> {
    for (;;) {
      if (this.#isClosed) throw new StyleError('closed', 'The style server is closed.', source);
      const units = new Map<string, Unit | StyleError | undefined>();
      const attempts: Attempt[] = [];
      await this.#gather(source, units, attempts);
      if (attempts.every((attempt) => !attempt.isAbandoned && attempt.inputs.isFresh())) {
        return this.#link(source, units as Map<string, Unit | StyleError>, new Map(), []);
      }
    }
  }

  /** As `get`, but looks at the disk first, so that it never lags behind a save. */
  async getCurrent(source: SheetSource): Promise<Sheet> {
    const paths = new Set<string>();
    const visit = (key: string, seen: Set<string>): void => {
      const entry = this.#entries.get(key);
      if (!entry?.attempt || seen.has(key)) return;
      seen.add(key);
      for (const file of entry.attempt.inputs.collect((part) => part.seen.keys())) {
        // Installed packages rarely change, and have many files. The watcher still covers them.
        if (!entry.attempt.unit || !isDependency(file)) paths.add(file);
      }
      for (const link of entry.lastUnit?.processed.links ?? [])
        visit(this.sourceOf(link.file, true).key, seen);
    };
    visit(source.key, new Set());
    await this.#tracker.check(paths.add(source.file));
    return this.get(source);
  }

  /** True if `get` would give this very sheet. */
  isCurrent(sheet: Sheet): boolean {
    const entry = this.#entries.get(sheet.source.key);
    const isLatest = entry?.linked?.sheet === sheet && entry.attempt?.unit === sheet.unit;
    return (
      isLatest && !entry.attempt!.isAbandoned && sheet.imports.every((each) => this.isCurrent(each))
    );
  }

  /** The sources whose last good sheet, if they have one, is not current. */
  unsettled(): SheetSource[] {
    for (const entry of this.#touched)
      if (entry.linked && this.isCurrent(entry.linked.sheet)) this.#touched.delete(entry);
    return [...this.#touched].map(({ source }) => source);
  }

  exists(source: SheetSource): boolean {
    return source.request !== undefined || this.#files.get(source.file).kind === 'file';
  }

  /** Unlike a look through `inputs`, a miss leaves nothing to remember or to watch. */
  mayExist(file: string): boolean {
    return (
      this.#files.has(file) ||
      [file, file.normalize('NFC'), file.normalize('NFD')].some((each) => existsSync(each))
    );
  }

  lastGood(source: SheetSource): Sheet | undefined {
    return this.#entries.get(source.key)?.linked?.sheet;
  }

  /** The files that the last try at a source read, whether or not it succeeded. */
  filesReadBy(source: SheetSource): Set<string> {
    return this.#entries.get(source.key)?.attempt?.inputs.collect((part) => part.used) ?? new Set();
  }

  /** Compares paths with the disk, and waits out any half-done save. */
  check(paths: Iterable<string>): Promise<void> {
    return this.#tracker.check(paths);
  }

  /** For another watcher's events. */
  hint(file: string): void {
    this.#tracker.hint([file, path.dirname(file) + path.sep]);
  }

  /** For a source whose text comes from the host: the next `get` asks for it again. */
  forget(source: SheetSource): void {
    this.#entries.get(source.key)?.attempt?.abandon();
  }

  /** Starts watching all that has been or will be looked at. */
  watch(): void {
    if (this.#watcher || this.#isClosed) return;
    const watcher = (this.#watcher = new Watcher(
      workspaceRoot(this.settings.root),
      (paths) => this.#tracker.hint(paths),
      (error) =>
        this.reporter.warnOnce(
          `Some saves may go unnoticed: ${(error as NodeJS.ErrnoException).code} while watching files.`,
        ),
    ));
    this.#files.onNewPath = (file) => watcher.add(file);
    for (const file of this.#files.paths()) watcher.add(file);
    this.#tracker.hint(this.#files.paths());
  }

  /** Called when files have changed. Sheets are recompiled when they are next asked for. */
  onChange(listener: (change: Change) => void): void {
    this.#listeners.add(listener);
  }

  /** Called for each new version of a sheet. */
  onSheet(listener: (sheet: Sheet) => void): void {
    this.#sheetListeners.add(listener);
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    this.#watcher?.close();
    this.#tracker.close();
    this.reporter.flush();
    for (const entry of this.#entries.values()) entry.attempt?.abandon();
    await Promise.all([this.#compiler.close(), this.#cache?.close()]);
  }

  #onChange(change: Change): void {
    const outdated = [...this.#readers.of(change.files)].filter(
      ({ attempt }) => attempt && !attempt.isAbandoned && !attempt.inputs.isFresh(),
    );
    for (const { attempt } of outdated) attempt!.abandon();
    if (this.#watcher) {
      const textOf = ({ source, lastUnit }: Entry): string =>
        lastUnit?.text ?? this.#files.get(source.file).bytes?.toString() ?? '';
      giveHeadStart(outdated, change.names, textOf, ({ source }) => this.#attempt(source).result);
    }
    for (const listener of this.#listeners) listener(change);
  }

  /** Compiles a source and all that it links to. Units wait for nothing, so cycles cannot hang. */
  async #gather(
    source: SheetSource,
    units: Map<string, Unit | StyleError | undefined>,
    attempts: Attempt[],
  ): Promise<void> {
    if (units.has(source.key)) return;
    units.set(source.key, undefined);
    const attempt = this.#attempt(source);
    attempts.push(attempt);
    const unit = await attempt.result;
    units.set(source.key, unit);
    if (!unit || unit instanceof StyleError) return;
    await Promise.all(
      unit.processed.links.map((link) =>
        this.#gather(this.sourceOf(link.file, true), units, attempts),
      ),
    );
  }

  #attempt(source: SheetSource): Attempt {
    const entry = this.#entries.get(source.key) ?? { source, linkers: new Set() };
    this.#entries.set(source.key, entry);
    if (entry.attempt && !entry.attempt.isAbandoned && entry.attempt.inputs.isFresh())
      return entry.attempt;

    let settle!: (result?: Unit | StyleError) => void;
    const attempt: Attempt = {
      inputs: this.inputs(),
      result: new Promise((resolve) => (settle = resolve)),
      isAbandoned: false,
      abandon: () => {
        attempt.isAbandoned = true;
        this.#touch(entry);
        settle();
      },
    };
    entry.attempt?.abandon();
    entry.attempt = attempt;
    this.#touch(entry);
    this.#readers.start(entry);
    const finish = (result: Unit | StyleError): void => {
      if (entry.attempt === attempt) this.#readers.finish(entry, attempt.inputs);
      settle(result);
    };
    this.#compile(entry, attempt).then(finish, (error: StyleError) => {
      finish(error);
      // These say nothing of the files, so the next request tries again.
      if (error.code === 'config') setImmediate(attempt.abandon);
    });
    return attempt;
  }

  #touch(entry: Entry): void {
    const affected = new Set([entry]);
    for (const each of affected) {
      this.#touched.add(each);
      for (const linker of each.linkers) affected.add(linker);
    }
  }

  async #compile(entry: Entry, attempt: Attempt): Promise<Unit> {
    const { source } = entry;
    if (entry.turn) await entry.turn;
    entry.turn = undefined;
    const earlier = entry.lastUnit ?? (await this.#cache?.read(source, attempt.inputs));
    const unit = await this.#compiler.compile(source, attempt.inputs, earlier);
    if (attempt.isAbandoned) return unit;
    if (unit.preprocessed !== earlier?.preprocessed || unit.processed !== earlier.processed)
      this.#cache?.write(unit);
    return (entry.lastUnit = attempt.unit = unit);
  }

  #link(
    source: SheetSource,
    units: Map<string, Unit | StyleError>,
    done: Map<string, Sheet>,
    chain: SheetSource[],
  ): Sheet {
    const unit = units.get(source.key)!;
    if (unit instanceof StyleError) throw unit;
    const located = (error: StyleError): StyleError =>
      locateError(error, unit.preprocessed.maps, source, unit.text, this.inputs());
    const path = [...chain, source];
    const targets = unit.processed.links.map(({ file, place }) => {
      const target = this.sourceOf(file, true);
      const start = path.findIndex(({ key }) => key === target.key);
      if (start >= 0) {
        const cycle = [...path.slice(start), target]
          .map((each) => displayPath(each.file))
          .join(' → ');
        throw located(
          new StyleError('modules', `These sheets need each other in a cycle: ${cycle}`, place),
        );
      }
      if (path.length > MAX_DEPTH) throw located(new StyleError('limit', LONG_CHAIN, place));
      return done.get(target.key) ?? this.#link(target, units, done, path);
    });

    const entry = this.#entries.get(source.key)!;
    const { linked } = entry;
    for (const target of targets) this.#entries.get(target.source.key)!.linkers.add(entry);
    if (
      linked?.sheet.unit !== unit ||
      linked.targets.some((target, index) => target !== targets[index])
    ) {
      try {
        const sheet = linkUnit(unit, targets, this.settings);
        for (const listener of this.#sheetListeners) listener(sheet);
        entry.linked = { sheet, targets };
      } catch (error) {
        throw located(
          error instanceof StyleError ? error : new StyleError('plugin', messageOf(error), source),
        );
      }
    }
    this.reporter.compiled(entry.linked!.sheet);
    done.set(source.key, entry.linked!.sheet);
    return entry.linked!.sheet;
  }
}
