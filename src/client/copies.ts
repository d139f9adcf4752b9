/** A sheet in a root, as other copies of the runtime see it. */
export interface Peer {
  /** Its media and content, while it is the one that applies them. */
  content?: string | false;
  update(): void;
}

/** Published bundles depend on this, so never change its shape. */
type Shared = [peers: WeakMap<Node, Map<string, Peer[]>>, owned: WeakSet<Node>];

const KEY = Symbol.for('styleroots');
const scope = globalThis as { [KEY]?: Shared };

/**
 * All that copies of the runtime share. `peers` has what every copy has in a root, by id. `owned`
 * has the elements that some copy manages, as opposed to those that the page brought.
 */
export const [peers, owned] = (scope[KEY] ??= [new WeakMap(), new WeakSet()]);
