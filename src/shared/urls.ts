/** Under `base`: hashed files, the runtime and the update socket. */
export const INTERNAL_PREFIX = '@styles/';
export const CLIENT_ROUTE = `${INTERNAL_PREFIX}client.js`;
export const THEMES_ROUTE = `${INTERNAL_PREFIX}themes.js`;
export const WIDGET_ROUTE = `${INTERNAL_PREFIX}widget.js`;
/** Live updates: a WebSocket, or plain requests. */
export const UPDATES_ROUTE = `${INTERNAL_PREFIX}hmr`;

/** The `Server-Timing` metric whose description is the hash of an unhashed URL's answer. */
export const HASH_METRIC = 'styleroots';

/** The metric on a CSS Module's JavaScript. Its description is the sheet's path and hash. */
export const MODULE_METRIC = 'styleroots-module';

const HASHED_PATH = /^(.*)\.([0-9a-f]{8})(\.[^./]+)?$/s;

export interface HashedPath {
  stem: string;
  hash: string;
  extension: string;
}

export function parseHashedPath(path: string): HashedPath | undefined {
  const [, stem, hash, extension = ''] = HASHED_PATH.exec(path) ?? [];
  return stem && hash ? { stem, hash, extension } : undefined;
}
