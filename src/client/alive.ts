/** The members of a set of weak references that are still alive. The others are forgotten. */
export const alive = <Member extends object>(references: Set<WeakRef<Member>>): Member[] =>
  [...references].flatMap((reference) => reference.deref() ?? (references.delete(reference), []));
