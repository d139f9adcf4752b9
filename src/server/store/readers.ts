import type { Inputs } from '../compile/read/inputs.ts';

function addTo<Key, Value>(map: Map<Key, Set<Value>>, key: Key, value: Value): void {
  if (!map.get(key)?.add(value)) map.set(key, new Set([value]));
}

/** True if that was the key's last value. */
function removeFrom<Key, Value>(map: Map<Key, Set<Value>>, key: Key, value: Value): boolean {
  const values = map.get(key);
  return !!values?.delete(value) && values.size === 0 && map.delete(key);
}

/** Who has looked at which path, so that a save need not ask every sheet. */
export class Readers<Reader> {
  /** In two steps, since many readers share the record of a large partial. */
  readonly #records = new Map<string, Set<Inputs>>();
  readonly #readers = new Map<Inputs, Set<Reader>>();
  readonly #recordsOf = new Map<Reader, Set<Inputs>>();
  /** They may look at anything yet. */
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

  /** All who may have looked at one of the paths. */
  of(paths: string[]): Set<Reader> {
    const found = new Set(this.#stillReading);
    for (const path of paths)
      for (const record of this.#records.get(path) ?? [])
        for (const reader of this.#readers.get(record)!) found.add(reader);
    return found;
  }
}
