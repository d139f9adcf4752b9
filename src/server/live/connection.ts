import type { PageBase } from '../http/base.ts';

/** A page that falls this far behind is dropped. It catches up when it connects again. */
export const MAX_UNREAD_BYTES = 4 * 1024 * 1024;

/** An open page, as a transport sees it. Messages are JSON. */
export interface Connection {
  /** Ignores what is malformed. */
  receive(text: string): void;
  close(): void;
}

export type Connect = (base: PageBase, send: (text: string) => void) => Connection;
