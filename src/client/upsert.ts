interface Table<Key, Value> {
  get(key: Key): Value | undefined;
  set(key: Key, value: Value): unknown;
}

/** The value under a key, which is made if it is missing. */
export function upsert<Key, Value>(
  table: Table<Key, Value>,
  key: Key,
  create: (key: Key) => NoInfer<Value>,
): Value {
  let value = table.get(key);
  if (value === undefined) {
    value = create(key);
    table.set(key, value);
  }
  return value;
}
