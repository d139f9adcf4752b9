import type { FileCache, FileState } from '../compile/read/file-cache.ts';
import { editedNames } from './likely-first.ts';

/**
 * How long to wait before believing that a file is empty or gone. Editors truncate a file, or move
 * it away, just before they write it.
 */
const HALF_SAVE_MS = 250;
const MAX_COMPARED_BYTES = 200_000;

/** Passed to `check` as a path, this stands for every path in the `FileCache`. */
export const EVERY_PATH = '*';

export interface Change {
  files: string[];
  /** True if only contents have changed: no file was added, removed or linked elsewhere. */
  isEdit: boolean;
  /** The Sass variables, mixins and functions that have probably changed. */
  names: string[];
  /** The time at which the change was noticed, by `performance.now()`. */
  since: number;
}

/**
 * Checks paths that may have changed against the disk, commits real changes to the `FileCache`, and
 * reports them. A false hint usually costs only a `stat`.
 */
export class ChangeTracker {
  readonly #files: FileCache;
  readonly #onChange: (change: Change) => void;
  readonly #hints = new Set<string>();
  readonly #halfSaved = new Map<
    string,
    { timer: NodeJS.Timeout; settled: Promise<void>; settle(): void }
  >();
  #flush?: NodeJS.Immediate;

  constructor(files: FileCache, onChange: (change: Change) => void) {
    this.#files = files;
    this.#onChange = onChange;
  }

  /** Schedules a `check`. Paths hinted in one turn of the event loop are reported as one change. */
  hint(paths: Iterable<string>): void {
    for (const path of paths) this.#hints.add(path);
    this.#flush ??= setImmediate(() => {
      const hints = [...this.#hints];
      this.#hints.clear();
      this.#flush = undefined;
      void this.check(hints);
    });
  }

  /** Compares paths with the disk now. Resolves when any save in progress among them has ended. */
  async check(paths: Iterable<string>): Promise<void> {
    const changed: string[] = [];
    const names: string[] = [];
    let isEdit = true;
    const waits: Promise<void>[] = [];
    const named = [...paths];
    for (const path of named.includes(EVERY_PATH) ? this.#files.paths() : named) {
      const state = this.#files.findChange(path);
      if (state && looksHalfSaved(this.#files.get(path), state)) {
        waits.push(this.#awaitRestOfSave(path));
        continue;
      }
      this.#halfSaved.get(path)?.settle();
      if (!state) continue;
      const before = this.#files.get(path);
      isEdit &&= before.kind === state.kind && before.real === state.real;
      names.push(...namesEditedIn(path, before, state));
      this.#files.commit(path, state);
      changed.push(path);
    }
    if (changed.length > 0)
      this.#onChange({ files: changed, isEdit, names, since: performance.now() });
    await Promise.all(waits);
  }

  close(): void {
    clearImmediate(this.#flush);
    for (const { settle } of this.#halfSaved.values()) settle();
  }

  #awaitRestOfSave(path: string): Promise<void> {
    let pending = this.#halfSaved.get(path);
    if (!pending) {
      let resolve!: () => void;
      const settled = new Promise<void>((done) => (resolve = done));
      const settle = (): void => {
        clearTimeout(timer);
        this.#halfSaved.delete(path);
        resolve();
      };
      const timer = setTimeout(() => {
        const state = this.#files.findChange(path);
        if (state) this.#files.commit(path, state);
        settle();
        if (state)
          this.#onChange({ files: [path], isEdit: false, names: [], since: performance.now() });
      }, HALF_SAVE_MS);
      this.#halfSaved.set(path, (pending = { timer, settled, settle }));
    }
    return pending.settled;
  }
}

function namesEditedIn(path: string, before: FileState, after: FileState): string[] {
  const isComparable = /\.s[ac]ss$/i.test(path) && after.size < MAX_COMPARED_BYTES;
  return isComparable && before.bytes && after.bytes
    ? editedNames(before.bytes.toString(), after.bytes.toString())
    : [];
}

function looksHalfSaved(before: FileState, after: FileState): boolean {
  return (
    before.kind !== 'absent' && (after.kind === 'absent' || (before.size > 0 && after.size === 0))
  );
}
