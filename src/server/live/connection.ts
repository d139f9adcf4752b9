import type { PageBase } from '../http/base.ts';

/** A page with more unread bytes than this is disconnected. It catches up when it reconnects. */
export const MAX_UNREAD_BYTES = 4 * 1024 * 1024;

/** An open page, as a transport sees it. Messages are JSON. */
export interface Connection {
  /** Handles a message from the page, and ignores a malformed one. */
  receive(text: string): void;
  close(): void;
}

export type Connect = (base: PageBase, send: (text: string) => void) => Connection;
