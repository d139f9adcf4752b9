/** Removes the last occurrence of `item` from `list`. Returns the index that it had, or -1. */
export function remove<Item>(list: Item[], item: Item): number {
  const index = list.lastIndexOf(item);
  if (index >= 0) list.splice(index, 1);
  return index;
}
