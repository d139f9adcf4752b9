import type { Server } from 'node:net';

const INTERVAL_MS = 100;

/**
 * Calls back once `server.close()` has been called, so that what we hold open does not keep it from
 * ending. Node has no event for that: `close` comes after the last connection. The result cancels.
 */
export function whenClosing(server: Server, listener: () => void): () => void {
  const timer = setInterval(() => {
    if (server.listening) return;
    clearInterval(timer);
    listener();
  }, INTERVAL_MS).unref();
  return () => clearInterval(timer);
}
