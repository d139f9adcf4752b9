/** The path under `base` for hashed files, the runtime and the update socket. */
export const INTERNAL_PREFIX = '@styles/';
export const CLIENT_ROUTE = `${INTERNAL_PREFIX}client.js`;
export const THEMES_ROUTE = `${INTERNAL_PREFIX}themes.js`;
export const WIDGET_ROUTE = `${INTERNAL_PREFIX}widget.js`;
/** The route of live updates, both for the WebSocket and for plain HTTP requests. */
export const UPDATES_ROUTE = `${INTERNAL_PREFIX}hmr`;

/** Names the `Server-Timing` metric that tells a page which version an unhashed URL gave it. */
export const HASH_METRIC = 'styleroots';

/** Names the `Server-Timing` metric on a CSS Module's JavaScript, which has its path and hash. */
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
