import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { setTimeout } from 'node:timers/promises';

const RENAME_TRIES = 8;

/**
 * Writes a temporary file and renames it, so that readers never see a part of the content. `finish`
 * is called with the open file before the rename.
 */
export async function writeAtomically(
  file: string,
  content: string | Buffer,
  finish?: (descriptor: number) => void,
): Promise<void> {
  const temporary = `${file}.${randomUUID()}.tmp`;
  fs.mkdirSync(path.dirname(file), { recursive: true });
  try {
    const descriptor = fs.openSync(temporary, 'w');
    try {
      fs.writeFileSync(descriptor, content);
      finish?.(descriptor);
    } finally {
      fs.closeSync(descriptor);
    }
    await renameWithRetries(temporary, file);
  } finally {
    fs.rmSync(temporary, { force: true });
  }
}

/**
 * Replaces a user's file atomically. It keeps the mode, the owner and symbolic links to the file,
 * and syncs the content so that a power cut cannot lose it.
 */
export async function rewriteAtomically(file: string, content: string): Promise<void> {
  const { mode, uid, gid } = fs.statSync(file);
  await writeAtomically(fs.realpathSync(file), content, (descriptor) => {
    wherePermitted(() => fs.fchownSync(descriptor, uid, gid));
    wherePermitted(() => fs.fchmodSync(descriptor, mode));
    fs.fsyncSync(descriptor);
  });
}

/**
 * Runs a change of owner or mode, and ignores a refusal. Only root may give a file away, and some
 * file systems have neither owners nor modes.
 */
function wherePermitted(change: () => void): void {
  try {
    change();
  } catch (error) {
    const { code = '' } = error as NodeJS.ErrnoException;
    if (!['EPERM', 'EINVAL', 'ENOSYS', 'ENOTSUP'].includes(code)) throw error;
  }
}

/**
 * Renames a file, with retries. On Windows a rename fails while a virus scanner, an indexer or a
 * server has either file open.
 */
async function renameWithRetries(from: string, to: string): Promise<void> {
  for (let tries = 1; ; tries++) {
    try {
      return fs.renameSync(from, to);
    } catch (error) {
      const { code = '' } = error as NodeJS.ErrnoException;
      if (tries === RENAME_TRIES || !['EPERM', 'EACCES', 'EBUSY'].includes(code)) throw error;
      await setTimeout(5 * 2 ** tries);
    }
  }
}
