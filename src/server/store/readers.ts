import type { Inputs } from '../compile/read/inputs.ts';

function addTo<Key, Value>(map: Map<Key, Set<Value>>, key: Key, value: Value): void {
  if (!map.get(key)?.add(value)) map.set(key, new Set([value]));
}

/** Removes a value from a key's set, and returns true if it was the last one. */
function removeFrom<Key, Value>(map: Map<Key, Set<Value>>, key: Key, value: Value): boolean {
  const values = map.get(key);
  return !!values?.delete(value) && values.size === 0 && map.delete(key);
}

/**
 * An index from each path to the compilations that looked at it, so that a save need not check
 * every sheet.
 */
export class Readers<Reader> {
  /** Paths map to records, and records to readers, since many readers share a partial's record. */
  readonly #records = new Map<string, Set<Inputs>>();
  readonly #readers = new Map<Inputs, Set<Reader>>();
  readonly #recordsOf = new Map<Reader, Set<Inputs>>();
  /** The readers that are still compiling, and so may yet look at any path. */
  readonly #stillReading = new Set<Reader>();

  start(reader: Reader): void {
    this.#stillReading.add(reader);
  }

  finish(reader: Reader, inputs: Inputs): void {
    const records = inputs.flatten();
    for (const record of records) {
      if (!this.#readers.has(record))
        for (const path of record.seen.keys()) addTo(this.#records, path, record);
      addTo(this.#readers, record, reader);
    }
    for (const record of this.#recordsOf.get(reader) ?? []) {
      if (!records.has(record) && removeFrom(this.#readers, record, reader))
        for (const path of record.seen.keys()) removeFrom(this.#records, path, record);
    }
    this.#recordsOf.set(reader, records);
    this.#stillReading.delete(reader);
  }

  /** Returns every reader that may have looked at one of the paths. */
  of(paths: string[]): Set<Reader> {
    const found = new Set(this.#stillReading);
    for (const path of paths)
      for (const record of this.#records.get(path) ?? [])
        for (const reader of this.#readers.get(record)!) found.add(reader);
    return found;
  }
}
