import fs from 'node:fs';
import path from 'node:path';
import { digest } from '../support/hash.ts';
import { MAX_SOURCE_BYTES } from './limits.ts';
import { relativePath } from '../support/paths.ts';

/** A snapshot of one path on disk. A change to the path makes a new snapshot. */
export interface FileState {
  kind: 'file' | 'folder' | 'absent';
  /** The path with symbolic links resolved, so that one file has one name. */
  real: string;
  /** The file's own name, if the path spells it in another letter case and the disk allows that. */
  nameOnDisk?: string;
  size: number;
  /**
   * Identifies the content, alike on every machine. For a file, it begins with the digest. A source
   * over `MAX_SOURCE_BYTES` is not read, and has its `stat` signature instead.
   */
  fingerprint: string;
  /** The content of a stylesheet or JSON file, kept so that what is compiled is what was hashed. */
  bytes?: Buffer;
  /**
   * The inode, size and times from `stat`, which show a change without a read. Absent while the
   * file is so new that a second write could get the same times.
   */
  signature?: string;
}

const SOURCE_FILE = /\.(css|scss|sass|json)$/i;
const CLOCK_GRAIN_MS = 50;
/** Some disks keep times to the second, and FAT to two. */
const COARSE_GRAIN_MS = 3000;

/**
 * Holds one view of the disk for all compilations. A path's state changes only on `commit`, so a
 * result is current if its fingerprints match these. A path that ends in a separator stands for a
 * folder's listing.
 */
export class FileCache {
  readonly #states = new Map<string, FileState>();
  /** Counts the committed changes. */
  version = 0;
  /** Called before a path is first looked at, so that a watcher misses nothing. */
  onNewPath?: (path: string) => void;

  get(file: string): FileState {
    let state = this.#states.get(file);
    if (!state) {
      this.onNewPath?.(file);
      this.#states.set(file, (state = readState(file)));
    }
    return state;
  }

  has(file: string): boolean {
    return this.#states.has(file);
  }

  paths(): Iterable<string> {
    return this.#states.keys();
  }

  /** Returns the path's state on disk if it differs from the cached one, without committing it. */
  findChange(file: string): FileState | undefined {
    const held = this.#states.get(file);
    if (!held) return undefined;
    if (looksUnchanged(file, held)) return undefined;
    const current = readState(file);
    if (current.fingerprint !== held.fingerprint) return current;
    held.signature = current.signature;
    return undefined;
  }

  commit(file: string, state: FileState): void {
    this.#states.set(file, state);
    this.version++;
  }
}

/** Returns the path with symbolic links resolved. Throws if there is no such file. */
export function resolveLinks(file: string): string {
  try {
    return fs.realpathSync.native(file);
  } catch {
    // On Windows, the native call fails on RAM disks and on some network and virtual drives.
    return fs.realpathSync(file);
  }
}

function looksUnchanged(file: string, { signature, real }: FileState): boolean {
  if (signature === undefined || signature !== signatureOf(stat(file))) return false;
  try {
    // The link's target is compared too. pnpm hard-links the files that two versions of a package
    // have in common, so `stat` cannot tell the versions apart.
    return real === file || real === resolveLinks(file);
  } catch {
    return false;
  }
}

/** Returns true if the file is old enough that another write would get different times. */
function isPastClockGrain({ mtimeMs, ctimeMs }: fs.Stats): boolean {
  const isCoarse = mtimeMs % 1000 === 0 || ctimeMs % 1000 === 0;
  return Date.now() - Math.max(mtimeMs, ctimeMs) > (isCoarse ? COARSE_GRAIN_MS : CLOCK_GRAIN_MS);
}

function stat(file: string): fs.Stats | undefined {
  try {
    return fs.statSync(file, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

function signatureOf(stats: fs.Stats | undefined): string {
  return stats ? `${stats.ino}:${stats.size}:${stats.mtimeMs}:${stats.ctimeMs}` : '';
}

/** Returns the base name of `real`, if `file` has the same name in another letter case. */
function otherCaseOf(file: string, real: string): string | undefined {
  const [name, realName] = [path.basename(file), path.basename(real)];
  const [asked, held] = [name.normalize(), realName.normalize()];
  if (asked === held || asked.toLowerCase() !== held.toLowerCase()) return undefined;
  // If the folder lists the name as it was asked for, it is a symbolic link and no mistake.
  return fs.readdirSync(path.dirname(file)).includes(name) ? undefined : realName;
}

function readState(file: string): FileState {
  const absent: FileState = {
    kind: 'absent',
    real: file,
    size: 0,
    fingerprint: '-',
    signature: '',
  };
  const stats = stat(file);
  if (!stats || !(stats.isFile() || stats.isDirectory())) return absent;
  const signature = isPastClockGrain(stats) ? signatureOf(stats) : undefined;
  try {
    const real = resolveLinks(file);
    const nameOnDisk = real === file ? undefined : otherCaseOf(file, real);
    // The fingerprint includes a link's target as a relative path, so that Windows's spellings of
    // one path, such as `c:` and `C:`, get the same one.
    const pathToReal = real === file ? '' : relativePath(file, real) || nameOnDisk;
    const target = pathToReal ? `>${pathToReal}` : '';
    const found = { real, nameOnDisk, signature };
    if (stats.isDirectory()) {
      const listing = file.endsWith(path.sep) ? digest(fs.readdirSync(file).join('/')) : '';
      return { ...found, kind: 'folder', size: 0, fingerprint: `/${listing}${target}` };
    }
    const isSource = SOURCE_FILE.test(file);
    if (isSource && stats.size > MAX_SOURCE_BYTES) {
      return { ...found, kind: 'file', size: stats.size, fingerprint: signatureOf(stats) };
    }
    const bytes = fs.readFileSync(file);
    const fingerprint = digest(bytes) + target;
    return {
      ...found,
      kind: 'file',
      size: bytes.length,
      fingerprint,
      bytes: isSource ? bytes : undefined,
    };
  } catch {
    // The path is unreadable, or has been deleted since the `stat`.
    return { ...absent, signature: undefined };
  }
}
