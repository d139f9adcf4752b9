/** One sheet in one root (a `Mount`), as other copies of the runtime on the page see it. */
export interface Peer {
  /** The media query plus the URL or CSS, if this peer applies them. Equal peers then do not. */
  content?: string | false;
  update(): void;
}

/** Bundles built with earlier releases read this tuple too, so never change its shape. */
type Shared = [peers: WeakMap<Node, Map<string, Peer[]>>, owned: WeakSet<Node>];

const KEY = Symbol.for('styleroots');
const scope = globalThis as { [KEY]?: Shared };

/**
 * The state that all copies of the runtime on a page share. `peers` lists every copy's mounts, by
 * root and sheet id. `owned` holds the elements that some copy manages, as opposed to the page's
 * own.
 */
export const [peers, owned] = (scope[KEY] ??= [new WeakMap(), new WeakSet()]);
