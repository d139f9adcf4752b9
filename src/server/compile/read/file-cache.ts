import fs from 'node:fs';
import path from 'node:path';
import { digest } from '../support/hash.ts';
import { MAX_SOURCE_BYTES } from './limits.ts';
import { relativePath } from '../support/paths.ts';

/** What a path was when it was last looked at. Immutable. */
export interface FileState {
  kind: 'file' | 'folder' | 'absent';
  /** With links resolved, so that one file has one name. */
  real: string;
  /** Set where the disk ignores letter case, and spells the last name of the path in another. */
  nameOnDisk?: string;
  size: number;
  /** Equal for equal content, on any machine. It begins with a file's digest. */
  fingerprint: string;
  /** Kept for sources, so that a compilation sees exactly what was fingerprinted. */
  bytes?: Buffer;
  /** From `stat`. Absent while the file is so new that a second write could share its times. */
  signature?: string;
}

const SOURCE_FILE = /\.(css|scss|sass|json)$/i;
const CLOCK_GRAIN_MS = 50;
/** Some disks keep times to the second, and FAT to two. */
const COARSE_GRAIN_MS = 3000;

/**
 * One view of the disk for all compilations. It moves only when the store commits a change, so
 * results can be compared with it. A path that ends in a separator stands for a folder's listing.
 */
export class FileCache {
  readonly #states = new Map<string, FileState>();
  /** Grows with every committed change. */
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

  /** The state on disk, where it differs from the one held. */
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

/** With links resolved. Throws if there is no such file. */
export function resolveLinks(file: string): string {
  try {
    return fs.realpathSync.native(file);
  } catch {
    // On Windows it fails on RAM disks and on some network and virtual drives.
    return fs.realpathSync(file);
  }
}

function looksUnchanged(file: string, { signature, real }: FileState): boolean {
  if (signature === undefined || signature !== signatureOf(stat(file))) return false;
  try {
    // pnpm's versions of a package share the files that they have in common, times and all.
    return real === file || real === resolveLinks(file);
  } catch {
    return false;
  }
}

/** True once a further write could no longer get the same times. */
function hasAged({ mtimeMs, ctimeMs }: fs.Stats): boolean {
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

/** The name of `real`, if `file` has reached it by that name in another letter case. */
function otherCaseOf(file: string, real: string): string | undefined {
  const [name, realName] = [path.basename(file), path.basename(real)];
  const [asked, held] = [name.normalize(), realName.normalize()];
  if (asked === held || asked.toLowerCase() !== held.toLowerCase()) return undefined;
  // A link may well be named so.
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
  const signature = hasAged(stats) ? signatureOf(stats) : undefined;
  try {
    const real = resolveLinks(file);
    const nameOnDisk = real === file ? undefined : otherCaseOf(file, real);
    // One path has several spellings on Windows, such as `c:` and `C:`. They get one fingerprint.
    const way = real === file ? '' : relativePath(file, real) || nameOnDisk;
    const target = way ? `>${way}` : '';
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
    // Unreadable, or gone since the stat.
    return { ...absent, signature: undefined };
  }
}
