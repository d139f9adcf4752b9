import type { Server } from 'node:net';

const INTERVAL_MS = 100;

/**
 * Calls `listener` once `server.close()` has been called, so that we can end the connections that
 * would keep the server open. It polls, because Node emits `close` only after the last connection.
 * Returns a function that cancels.
 */
export function whenClosing(server: Server, listener: () => void): () => void {
  const timer = setInterval(() => {
    if (server.listening) return;
    clearInterval(timer);
    listener();
  }, INTERVAL_MS).unref();
  return () => clearInterval(timer);
}
