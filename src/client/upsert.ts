interface Table<Key, Value> {
  get(key: Key): Value | undefined;
  has(key: Key): boolean;
  set(key: Key, value: Value): unknown;
}

/** The value under a key, which is made if it is missing. */
export function upsert<Key, Value>(
  table: Table<Key, Value>,
  key: Key,
  create: () => NoInfer<Value>,
): Value {
  if (!table.has(key)) table.set(key, create());
  return table.get(key)!;
}
