import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import fs from 'node:fs/promises';
import path from 'node:path';
import { digest } from '../compile/support/hash.ts';

const MAX_BYTES = 200 * 1024 * 1024;
/** Matches the files that `#trim` may delete: entries, and the temporary files of version 0.1.0. */
const OWN_FILE = /^[0-9a-f]{32}(\.[\w-]+\.tmp)?$/;

/**
 * Stores text by key, a file for each, in a folder that other processes may be using too. A damaged
 * entry reads as a miss.
 */
export class CacheFolder {
  readonly #folder: string;
  readonly #maxBytes: number;
  #writtenSinceTrim = Infinity;

  constructor(folder: string, maxBytes = MAX_BYTES) {
    this.#folder = folder;
    this.#maxBytes = maxBytes;
  }

  read(key: string): string | undefined {
    try {
      const content = readFileSync(path.join(this.#folder, key), 'utf8');
      const text = content.slice(content.indexOf('\n') + 1);
      return content.startsWith(`${digest(key + text)}\n`) ? text : undefined;
    } catch {
      return undefined;
    }
  }

  /**
   * Writes an entry in place. Its first line is a digest, by which `read` rejects half an entry.
   */
  async write(key: string, text: string): Promise<void> {
    const file = path.join(this.#folder, key);
    try {
      // These calls are synchronous, since for small files the thread pool costs several times
      // more.
      if (!existsSync(this.#folder)) mkdirSync(this.#folder, { recursive: true });
      writeFileSync(file, `${digest(key + text)}\n${text}`);
    } catch (error) {
      await fs.rm(file, { force: true }).catch(() => {});
      throw error;
    }
    this.#writtenSinceTrim += Buffer.byteLength(text);
    if (this.#writtenSinceTrim > this.#maxBytes / 10) await this.#trim();
  }

  /** Drops the oldest entries, leaving room for what is written before the next trim. */
  async #trim(): Promise<void> {
    this.#writtenSinceTrim = 0;
    const entries: { file: string; size: number; mtimeMs: number }[] = [];
    for (const name of (await fs.readdir(this.#folder)).filter((each) => OWN_FILE.test(each))) {
      const file = path.join(this.#folder, name);
      const stats = await fs.stat(file).catch(() => undefined);
      if (stats) entries.push({ file, size: stats.size, mtimeMs: stats.mtimeMs });
    }
    let total = 0;
    for (const { file, size } of entries.sort((a, b) => b.mtimeMs - a.mtimeMs)) {
      total += size;
      if (total > this.#maxBytes * 0.8) await fs.rm(file, { force: true });
    }
  }
}
