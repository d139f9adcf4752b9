import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import fs from 'node:fs/promises';
import path from 'node:path';
import { digest } from '../compile/support/hash.ts';

const MAX_BYTES = 200 * 1024 * 1024;
/** Version 0.1.0 wrote temporary files too. */
const OWN_FILE = /^[0-9a-f]{32}(\.[\w-]+\.tmp)?$/;

/** Text under keys, in a folder that other processes may be using too. A bad entry is a miss. */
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

  /** In place: a reader that meets half an entry finds that the digest does not match. */
  async write(key: string, text: string): Promise<void> {
    const file = path.join(this.#folder, key);
    try {
      // For small files, the thread pool costs several times what the calls do.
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
