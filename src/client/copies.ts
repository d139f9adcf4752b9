import { upsert } from './upsert.ts';

/** A sheet in a root, as other copies of the runtime see it. */
export interface Peer {
  /** Its media and content, while it is the one that applies them. */
  signature?: string;
  sync(): void;
}

/** All that copies of the runtime share. Published bundles depend on it: never change its shape. */
interface Shared {
  peers: WeakMap<Node, Map<string, Set<Peer>>>;
  owned: WeakSet<Node>;
}

const shared = ((globalThis as Record<symbol, Shared | undefined>)[Symbol.for('styleroots')] ??= {
  peers: new WeakMap(),
  owned: new WeakSet(),
});

/** The elements that some copy manages, as opposed to those that the page brought. */
export const owned = shared.owned;

/** What every copy has in a root under one id. */
export function peersOf(node: Node, id: string): Set<Peer> {
  const byId = upsert(shared.peers, node, () => new Map());
  return upsert(byId, id, () => new Set());
}
