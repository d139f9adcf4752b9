/** A set that can be iterated, in the order of addition, and keeps no member alive. */
export class WeakList<Member extends object> {
  #references = new Set<WeakRef<Member>>();
  #referenceOf = new WeakMap<Member, WeakRef<Member>>();

  has(member: Member): boolean {
    return this.#referenceOf.has(member);
  }

  add(member: Member): void {
    const reference = this.#referenceOf.get(member) ?? new WeakRef(member);
    this.#referenceOf.set(member, reference);
    this.#references.add(reference);
  }

  delete(member: Member): boolean {
    this.#references.delete(this.#referenceOf.get(member)!);
    return this.#referenceOf.delete(member);
  }

  *[Symbol.iterator](): Generator<Member> {
    for (const reference of this.#references) {
      const member = reference.deref();
      if (member) yield member;
      else this.#references.delete(reference);
    }
  }
}
