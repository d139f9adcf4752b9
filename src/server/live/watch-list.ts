import type { Watch } from '../../shared/messages.ts';
import type { StyleError } from '../compile/errors/style-error.ts';
import type { Watched } from './watched.ts';

const keyOf = ({ as, path }: Watch): string => `${as} ${path}`;

/** What one page watches, indexed so that a save need not go through all of it. */
export class WatchList {
  readonly #all = new Map<string, Watched>();
  /** The keys of each file's watches. Outdated keys stay, since they cost only a needless check. */
  readonly #keysByFile = new Map<string, Set<string>>();
  readonly #errors = new Map<string, StyleError>();

  get size(): number {
    return this.#all.size;
  }

  has(watch: Watch): boolean {
    return this.#all.has(keyOf(watch));
  }

  add(watched: Watched): void {
    this.#all.set(keyOf(watched.watch), watched);
  }

  /** Updates the indexes. Call it whenever `watched.file` or `watched.error` may have changed. */
  reindex(watched: Watched): void {
    const { watch, file, error } = watched;
    const key = keyOf(watch);
    if (this.#all.get(key) !== watched) return;
    if (file)
      this.#keysByFile.set(file, (this.#keysByFile.get(file) ?? new Set<string>()).add(key));
    if (error) this.#errors.set(key, error);
    else this.#errors.delete(key);
  }

  all(): Watched[] {
    return [...this.#all.values()];
  }

  ofFiles(files: string[]): Watched[] {
    const keys = new Set(files.flatMap((file) => [...(this.#keysByFile.get(file) ?? [])]));
    return [...keys].map((key) => this.#all.get(key)!);
  }

  /** Returns the errors sorted by key, so that their order does not depend on which came first. */
  errors(): StyleError[] {
    return [...this.#errors.keys()].sort().map((key) => this.#errors.get(key)!);
  }

  clear(): void {
    for (const table of [this.#all, this.#keysByFile, this.#errors]) table.clear();
  }
}
