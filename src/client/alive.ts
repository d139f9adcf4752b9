/** Returns the targets of `references` that still exist, and deletes the collected ones from it. */
export function alive<Member extends object>(references: Set<WeakRef<Member>>): Member[] {
  const members: Member[] = [];
  for (const reference of references) {
    const member = reference.deref();
    if (member) members.push(member);
    else references.delete(reference);
  }
  return members;
}
