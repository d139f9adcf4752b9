import type { Compiler } from '../compile/compiler.ts';
import type { Inputs } from '../compile/read/inputs.ts';
import type { SheetSource } from '../compile/read/source.ts';
import type { StyleError } from '../compile/errors/style-error.ts';
import type { Unit } from '../compile/link/unit.ts';
import { Attempt } from './attempt.ts';
import type { Change } from './changes.ts';
import type { DiskCache } from './disk-cache.ts';
import { compileLikelyFirst } from './likely-first.ts';
import { Readers } from './readers.ts';

export interface Entry {
  source: SheetSource;
  attempt?: Attempt;
  lastUnit?: Unit;
  /** The next compilation waits for this promise, which `compileLikelyFirst` sets. */
  turn?: Promise<void>;
}

/** Keeps the latest `Attempt` to compile each source, and abandons it when its inputs change. */
export class Units {
  readonly #entries = new Map<string, Entry>();
  readonly #readers = new Readers<Entry>();
  readonly #compiler: Compiler;
  readonly #cache: DiskCache | undefined;
  readonly #disk: Inputs;
  readonly #onTouch: (source: SheetSource) => void;

  /** `onTouch` is called with each source whose attempt is started or abandoned. */
  constructor(
    compiler: Compiler,
    cache: DiskCache | undefined,
    disk: Inputs,
    onTouch: (source: SheetSource) => void,
  ) {
    this.#compiler = compiler;
    this.#cache = cache;
    this.#disk = disk;
    this.#onTouch = onTouch;
  }

  entryOf({ key }: SheetSource): Readonly<Entry> | undefined {
    return this.#entries.get(key);
  }

  /** Returns the source's attempt if it is still valid, and otherwise starts a new one. */
  attempt(source: SheetSource): Attempt {
    const entry = this.#entries.get(source.key) ?? { source };
    this.#entries.set(source.key, entry);
    if (entry.source.id !== source.id) {
      this.abandon(source);
      [entry.source, entry.lastUnit] = [source, undefined];
    }
    if (!entry.attempt?.holds()) this.abandon(source);
    else if (!entry.attempt.hasOpenFailure) return entry.attempt;

    const attempt = (entry.attempt = new Attempt(this.#disk.blank()));
    this.#onTouch(entry.source);
    this.#readers.start(entry);
    const finish = (result: Unit | StyleError): void => {
      if (entry.attempt === attempt) this.#readers.finish(entry, attempt.inputs);
      attempt.settle(result);
    };
    this.#compiler.log
      .during(() => this.#compile(entry, attempt))
      .then(finish, (error: StyleError) => {
        attempt.hasOpenFailure = [...attempt.inputs.flatten()].some((part) => part.hasUnknowns);
        finish(error);
      });
    return attempt;
  }

  abandon({ key }: SheetSource): void {
    const entry = this.#entries.get(key);
    if (!entry?.attempt) return;
    entry.attempt.isAbandoned = true;
    entry.attempt.settle();
    this.#onTouch(entry.source);
  }

  /**
   * Abandons the attempts that read a changed file, and returns their inputs. `compileLikelyFirst`
   * may restart some at once, among those that `isUrgent` accepts.
   */
  invalidate({ files, names }: Change, isUrgent: (source: SheetSource) => boolean): Inputs[] {
    const outdated = [...this.#readers.of(files)].filter(
      ({ attempt }) => attempt && !attempt.isAbandoned && !attempt.inputs.isFresh(),
    );
    for (const { source } of outdated) this.abandon(source);
    const inputs = outdated.map(({ attempt }) => attempt!.inputs);
    const urgent = outdated.filter(({ source }) => isUrgent(source));
    const textOf = ({ source, lastUnit }: Entry): string =>
      lastUnit?.text ?? this.#disk.blank().look(source.file).bytes?.toString() ?? '';
    compileLikelyFirst(urgent, names, textOf, ({ source }) => this.attempt(source).result);
    return inputs;
  }

  async close(): Promise<void> {
    for (const { source } of this.#entries.values()) this.abandon(source);
    await Promise.all([this.#compiler.close(), this.#cache?.close()]);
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
}
