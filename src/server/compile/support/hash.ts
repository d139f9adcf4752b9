import { hash } from 'node:crypto';

/** Returns 128 bits of SHA-256 in hex, which is enough to identify content in caches. */
export function digest(content: string | Uint8Array): string {
  return hash('sha256', content).slice(0, 32);
}

export const URL_HASH_LENGTH = 8;

export function shortHash(content: string | Uint8Array): string {
  return digest(content).slice(0, URL_HASH_LENGTH);
}
