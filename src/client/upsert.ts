interface Table<Key, Value> {
  get(key: Key): Value | undefined;
  set(key: Key, value: Value): Table<Key, Value>;
}

/** The value under a key, which is made if it is missing. */
export const upsert = <Key, Value>(
  table: Table<Key, Value>,
  key: Key,
  create: (key: Key) => NoInfer<Value>,
): Value => table.get(key) ?? table.set(key, create(key)).get(key)!;
