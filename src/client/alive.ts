/** The members of a set of weak references that are still alive. The others are forgotten. */
export function alive<Member extends object>(references: Set<WeakRef<Member>>): Member[] {
  const members: Member[] = [];
  for (const reference of references) {
    const member = reference.deref();
    if (member) members.push(member);
    else references.delete(reference);
  }
  return members;
}
