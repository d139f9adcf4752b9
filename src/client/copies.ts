/** A sheet in a root, as other copies of the runtime see it. */
export interface Peer {
  /** Its media and content, while it is the one that applies them. */
  content?: string | false;
  update(): void;
}

/**
 * All that copies of the runtime share; published bundles depend on it, so never change its shape.
 * `peers` has what every copy has in a root, by id. `owned` has the elements that some copy
 * manages, as opposed to those that the page brought.
 */
export const [peers, owned] = ((globalThis as Record<symbol, unknown>)[Symbol.for('styleroots')] ??=
  [new WeakMap(), new WeakSet()]) as [WeakMap<Node, Map<string, Peer[]>>, WeakSet<Node>];
