// This folder caches compiled sheets, and keeps them in step with the disk. `SheetStore` takes a
// `SheetSource` and returns its `Sheet`, from memory, the disk cache or the compiler. When files
// change, it drops the results that read them and tells its listeners.
import { existsSync } from 'node:fs';
import path from 'node:path';
import { Compiler } from '../compile/compiler.ts';
import { FileCache } from '../compile/read/file-cache.ts';
import { Inputs } from '../compile/read/inputs.ts';
import { caseMessage, wrongCasesIn } from '../compile/read/letter-case.ts';
import type { Sheet } from '../compile/link/link.ts';
import { displayPath, isDependency, isInside, languageOf } from '../compile/support/paths.ts';
import type { CompileSettings } from '../compile/settings.ts';
import { fileSource, sheetId, type SheetSource } from '../compile/read/source.ts';
import { formatWarning, StyleError } from '../compile/errors/style-error.ts';
import { isFile, workspaceRoot } from '../compile/resolve/workspace.ts';
import type { Attempt } from './attempt.ts';
import { type Change, ChangeTracker } from './changes.ts';
import { DiskCache } from './disk-cache.ts';
import { type IgnoreOptions, ignoreMatcher } from './ignored.ts';
import { Linker, type Results } from './linker.ts';
import type { Logger } from './logger.ts';
import { Reporter } from './reporter.ts';
import { Units } from './units.ts';
import { Watcher } from './watcher.ts';

/** The plugin, the middleware and the command all read compiled sheets from this cache. */
export class SheetStore {
  readonly settings: CompileSettings;
  readonly reporter: Reporter;
  /** Decides which sheets are recompiled right after a save. The others wait to be asked for. */
  isInUse: (source: SheetSource) => boolean = () => true;
  readonly #files = new FileCache();
  /** The sources that may be out of date. `unsettled` removes those that are current again. */
  readonly #touched = new Set<SheetSource>();
  /** Caches the file and id for each path given to `sourceOf`. Any change on disk clears it. */
  readonly #names = new Map<string, Pick<SheetSource, 'file' | 'id'>>();
  readonly #listeners = new Set<(change: Change) => void>();
  readonly #tracker = new ChangeTracker(this.#files, (change) => this.#onChange(change));
  readonly #compiler: Compiler;
  readonly #units: Units;
  readonly #linker: Linker;
  #watcher?: Watcher;
  #isIgnored?: (file: string) => boolean;
  #isClosed = false;

  constructor(settings: CompileSettings, cacheDir: string | false, logger: Logger) {
    this.settings = settings;
    this.reporter = new Reporter(logger);
    this.#compiler = new Compiler(settings);
    const cache = cacheDir
      ? new DiskCache(cacheDir, settings, this.#compiler, (text) => this.reporter.warnOnce(text))
      : undefined;
    this.#linker = new Linker(settings, this.inputs(), this.reporter);
    this.#units = new Units(this.#compiler, cache, this.inputs(), (source) => {
      for (const each of this.#linker.withUsers(source)) this.#touched.add(each);
    });
  }

  /** Returns a blank `Inputs`, which reads files through the same cache as the compilations. */
  inputs(): Inputs {
    return new Inputs(this.#files, this.settings.isDenied);
  }

  sourceOf(asked: string, isComposed = false): SheetSource {
    if (!this.#names.has(asked)) {
      const file = languageOf(asked) ? this.#inCaseOfDisk(asked) : asked;
      this.#names.set(asked, { file, id: sheetId(file, this.settings, this.inputs()) });
    }
    const { file, id } = this.#names.get(asked)!;
    return fileSource(file, id, isComposed);
  }

  /** Resolves a file name from the user: relative to the root, absolute, or a path in a package. */
  async find(name: string): Promise<SheetSource> {
    const { root } = this.settings;
    const { resolver } = this.#compiler;
    for (;;) {
      const inputs = this.inputs();
      const file = await resolver.find(name, path.join(root, 'index.html'), 'sheet', inputs);
      await this.#tracker.check(inputs.collect((part) => part.seen.keys()));
      if (!inputs.isFresh()) continue;
      const place = { file: path.resolve(root, name) };
      if (!file) {
        const hint = isFile(name) ? ` Paths start at the root, ${displayPath(root)}.` : '';
        throw new StyleError('not-found', resolver.describeMiss(name, root) + hint, place);
      }
      if (!languageOf(file))
        throw new StyleError('not-found', 'This is not a .scss, .sass or .css file.', place);
      return this.sourceOf(file);
    }
  }

  /**
   * Returns the sheet as of the last change that the store knows of. Concurrent calls share work.
   */
  async get(source: SheetSource): Promise<Sheet> {
    for (;;) {
      if (this.#isClosed) throw new StyleError('closed', 'The style server is closed.', source);
      const attempts = new Map<string, Attempt>();
      const results: Results = new Map();
      await this.#gather(this.#withCurrentId(source), attempts, results);
      if ([...attempts.values()].every((attempt) => attempt.holds()))
        return this.#linker.link(source, results);
    }
  }

  /**
   * Works like `get`, but first compares the project's own files with the disk, so that it never
   * lags behind a save. `freshSheets` also checks installed packages.
   */
  async getCurrent(source: SheetSource): Promise<Sheet> {
    const paths = new Set<string>();
    const sources = new Map([[source.key, source]]);
    for (const each of sources.values()) {
      const { attempt, lastUnit } = this.#units.entryOf(each) ?? {};
      for (const file of attempt?.inputs.collect((part) => part.seen.keys()) ?? []) {
        // Installed packages are left to the watcher, as they have many files and rarely change.
        if (!attempt?.unit || !isDependency(file)) paths.add(file);
      }
      for (const { file } of lastUnit?.processed.links ?? []) {
        const target = this.sourceOf(file, true);
        sources.set(target.key, target);
      }
    }
    await this.#tracker.check(paths.add(source.file));
    return this.get(source);
  }

  /** Returns true if `get` would return this same object. */
  isCurrent(sheet: Sheet): boolean {
    const attempt = this.#units.entryOf(sheet.source)?.attempt;
    return (
      this.lastGood(sheet.source) === sheet &&
      attempt?.unit === sheet.unit &&
      !attempt.isAbandoned &&
      sheet.imports.every((each) => this.isCurrent(each))
    );
  }

  /** Returns the sources that have no current sheet: outdated, still compiling or failed. */
  unsettled(): SheetSource[] {
    for (const source of this.#touched) {
      const sheet = this.lastGood(source);
      if (sheet && this.isCurrent(sheet)) this.#touched.delete(source);
    }
    return [...this.#touched];
  }

  exists(source: SheetSource): boolean {
    return source.request !== undefined || this.#files.get(source.file).kind === 'file';
  }

  /**
   * Tests for a file without adding it to the `FileCache`, so a miss is neither kept nor watched.
   */
  mayExist(file: string): boolean {
    return (
      this.#files.has(file) ||
      [file, file.normalize('NFC'), file.normalize('NFD')].some((each) => existsSync(each))
    );
  }

  lastGood(source: SheetSource): Sheet | undefined {
    return this.#linker.lastGood(source);
  }

  /** Returns the files that the last attempt at a source read, whether or not it succeeded. */
  filesReadBy(source: SheetSource): Set<string> {
    return this.#units.entryOf(source)?.attempt?.inputs.collect((part) => part.used) ?? new Set();
  }

  /** Compares paths with the disk, and waits out any half-done save. */
  check(paths: Iterable<string>): Promise<void> {
    return this.#tracker.check(paths);
  }

  /** Takes an event from another watcher, and schedules a check of the file and of its folder. */
  hint(file: string): void {
    this.#tracker.hint([file, path.dirname(file) + path.sep]);
  }

  /** Makes the next `get` compile a source again, for when its text from the host has changed. */
  forget(source: SheetSource): void {
    this.#units.abandon(source);
  }

  /**
   * Starts watching every path that has been or will be looked at, except those `options` ignore.
   */
  watch(options: IgnoreOptions = {}): void {
    if (this.#watcher || this.#isClosed) return;
    const watcher = (this.#watcher = new Watcher(
      workspaceRoot(this.settings.root),
      (paths) => this.#tracker.hint(paths),
      (error) =>
        this.reporter.warnOnce(
          `Saves may take a second to be noticed: ${(error as NodeJS.ErrnoException).code} while watching files.`,
        ),
    ));
    this.#isIgnored = ignoreMatcher(options, this.settings.root);
    const add = (file: string): void => void (this.#isIgnored?.(file) || watcher.add(file));
    this.#files.onNewPath = add;
    for (const file of this.#files.paths()) add(file);
    this.#tracker.hint(this.#files.paths());
    this.#compiler.expectEdits();
  }

  /** Adds a listener for changes to files. Sheets are recompiled when they are next asked for. */
  onChange(listener: (change: Change) => void): void {
    this.#listeners.add(listener);
  }

  /** Adds a listener that is called for each new version of a sheet. */
  onSheet(listener: (sheet: Sheet) => void): void {
    this.#linker.listeners.add(listener);
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    this.#watcher?.close();
    this.#tracker.close();
    this.reporter.flush();
    await this.#units.close();
  }

  /**
   * Returns a path in the letter case that it has on disk, and warns of a wrong case in an import.
   * A bundler keeps the case that it was given, which would make two sheets of one file.
   */
  #inCaseOfDisk(file: string): string {
    const { real } = this.#files.get(file);
    const wrongCases = wrongCasesIn(file, this.inputs());
    const wrong = wrongCases.find((each) => !isInside(each.real, this.settings.root));
    if (wrong) {
      const message = caseMessage('An import of this file', wrong);
      this.reporter.warnOnce(formatWarning({ file, message }));
    }
    return wrong || real.toLowerCase() === file.toLowerCase() ? real : file;
  }

  /**
   * Updates a source's id, which changes with its package's name or version. Class names use it.
   */
  #withCurrentId(source: SheetSource): SheetSource {
    return source.request === undefined
      ? { ...source, id: this.sourceOf(source.file, source.key !== source.file).id }
      : source;
  }

  #onChange(change: Change): void {
    this.#names.clear();
    const outdated = this.#units.invalidate(
      change,
      (source) => !!this.#watcher && this.isInUse(source),
    );
    // Unwatched files of the outdated sheets are checked too, so that a recompiled sheet gets their
    // current text, as with Vite alone.
    for (const inputs of this.#isIgnored ? outdated : [])
      this.#tracker.hint([...inputs.collect((part) => part.seen.keys())].filter(this.#isIgnored!));
    for (const listener of this.#listeners) listener(change);
  }

  /**
   * Compiles a source and all that it links to. No unit waits for another, so cycles cannot hang.
   */
  async #gather(
    source: SheetSource,
    attempts: Map<string, Attempt>,
    results: Results,
  ): Promise<void> {
    if (attempts.has(source.key)) return;
    const attempt = this.#units.attempt(source);
    attempts.set(source.key, attempt);
    const result = await attempt.result;
    if (result) results.set(source.key, result);
    if (!result || result instanceof StyleError) return;
    await Promise.all(
      result.processed.links.map(({ file }) =>
        this.#gather(this.sourceOf(file, true), attempts, results),
      ),
    );
  }
}
