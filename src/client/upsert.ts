interface Table<Key, Value> {
  get(key: Key): Value | undefined;
  set(key: Key, value: Value): unknown;
}

/** Returns the value under `key`. If there is none, it stores and returns `create(key)`. */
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
