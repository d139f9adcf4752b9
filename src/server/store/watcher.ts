import fs from 'node:fs';
import { homedir } from 'node:os';
import path from 'node:path';
import { isInside } from '../compile/support/paths.ts';

/**
 * After this many events at once, all paths are reported, since the system may have dropped some
 * and Node does not say.
 */
const MAX_EVENTS_AT_ONCE = 1000;
/** How often a folder whose watch has failed is reported, and its watch tried again. */
const RETRY_MS = 1000;
/** A wait that is longer than macOS needs to restart its stream of events. */
const STREAM_RESTART_MS = 200;
/** These mean that a folder is gone or unreadable. Windows gives EPERM for a deleted one. */
const EXPECTED_ERRORS = ['ENOENT', 'ENOTDIR', 'EACCES', 'EPERM'];

/** One file or folder in the tree of watched paths. */
interface Node {
  path: string;
  parent?: Node;
  children: Map<string, Node>;
  /** The spellings under which this path was added. */
  addedPaths: Set<string>;
  watcher?: fs.FSWatcher;
  /** True if a recursive watch covers this path: its own, or that of a folder above. */
  isRecursive?: boolean;
}

/**
 * Reports events for given paths, whether they exist yet or not. It watches their folders, to see
 * saves by rename, and the folders above those, to see a folder deleted and made again. It neither
 * delays nor merges events, since that is how saves get lost.
 */
export class Watcher {
  readonly #top: Node = { path: '', children: new Map(), addedPaths: new Set() };
  readonly #project: string;
  readonly #onEvent: (paths: string[]) => void;
  readonly #onError: (error: Error) => void;
  readonly #failed = new Set<Node>();
  #retry?: NodeJS.Timeout;
  #catchUp?: NodeJS.Timeout;
  #recentEvents = 0;
  #isClosed = false;

  constructor(
    project: string,
    onEvent: (paths: string[]) => void,
    onError: (error: Error) => void,
  ) {
    this.#project = project;
    this.#onEvent = onEvent;
    this.#onError = onError;
  }

  /**
   * Watches a path. One that ends in a separator is reported when that folder's listing changes.
   */
  add(file: string): void {
    const { root } = path.parse(file);
    let node = this.#top;
    for (const name of [root, ...file.slice(root.length).split(path.sep)]) {
      if (node.children.size === 0) this.#startWatch(node);
      const key = keyOf(name);
      if (!node.children.has(key)) {
        node.children.set(key, {
          path: node.path ? path.join(node.path, name) : name,
          parent: node,
          children: new Map(),
          addedPaths: new Set(),
        });
      }
      node = node.children.get(key)!;
    }
    node.addedPaths.add(file);
  }

  close(): void {
    this.#isClosed = true;
    clearTimeout(this.#retry);
    clearTimeout(this.#catchUp);
    for (const node of subtree(this.#top)) node.watcher?.close();
  }

  #startWatch(node: Node): void {
    node.watcher?.close();
    node.watcher = undefined;
    if (this.#isClosed || !this.#isWorthWatching(node.path)) return;
    node.isRecursive = node.parent?.isRecursive || this.#needsRecursiveWatch(node.path);
    try {
      // A recursive watch above covers this folder, unless it is a link, which that does not
      // follow.
      if (node.parent?.isRecursive && !isLink(node.path)) return;
      const options = { persistent: false, recursive: node.isRecursive };
      node.watcher = fs.watch(node.path, options, (event, name) => this.#handle(node, event, name));
      node.watcher.on('error', (error) => this.#fail(node, error));
      if (process.platform === 'darwin') this.#catchUpSoon();
    } catch (error) {
      if (!isExpected(error)) this.#fail(node, error as Error);
    }
  }

  /**
   * Returns true if a folder gets one recursive watch. Windows and macOS support that, and a watch
   * for each folder does harm there. On Windows it keeps the folders above from being renamed, as
   * npm does to update a package: https://github.com/paulmillr/chokidar/issues/1380. For macOS, see
   * `#catchUpSoon`.
   */
  #needsRecursiveWatch(folder: string): boolean {
    if (process.platform !== 'win32' && process.platform !== 'darwin') return false;
    return keyOf(folder) === keyOf(this.#project) || path.basename(folder) === 'node_modules';
  }

  /**
   * Returns false for the large folders far above the project, such as the home folder, because on
   * macOS any watch takes in the whole tree below it.
   */
  #isWorthWatching(folder: string): boolean {
    if (
      !folder ||
      folder === path.dirname(folder) ||
      (isInside(folder, homedir()) && folder !== this.#project)
    )
      return false;
    return !isInside(folder, path.dirname(path.dirname(this.#project)));
  }

  /**
   * Reports all paths shortly. On macOS each new watch restarts the one stream that all share, and
   * what happens meanwhile is lost: https://github.com/libuv/libuv/issues/3866
   */
  #catchUpSoon(): void {
    clearTimeout(this.#catchUp);
    this.#catchUp = setTimeout(() => this.#report(subtree(this.#top)), STREAM_RESTART_MS).unref();
  }

  /** Watches the folder again after a pause, since an error such as EMFILE would come back at once. */
  #fail(node: Node, error: Error): void {
    node.watcher?.close();
    if (!isExpected(error)) this.#onError(error);
    this.#failed.add(node);
    this.#retry ??= setTimeout(() => {
      const failed = [...this.#failed];
      this.#failed.clear();
      this.#retry = undefined;
      for (const each of failed) this.#startWatch(each);
      this.#report(new Set(failed.flatMap((each) => [...subtree(each)])));
    }, RETRY_MS).unref();
  }

  #countEvent(): void {
    if (this.#recentEvents++ > 0) return;
    setImmediate(() => {
      if (this.#recentEvents >= MAX_EVENTS_AT_ONCE && !this.#isClosed)
        this.#renew([...subtree(this.#top)]);
      this.#recentEvents = 0;
    });
  }

  /**
   * Handles an event from `fs.watch`. `name` is relative to `watched`, and is null on Windows when
   * its buffer of events has overflowed.
   */
  #handle(watched: Node, event: string, name: string | null): void {
    this.#countEvent();
    if (!name) return this.#renew([...subtree(watched)]);
    let folder: Node | undefined;
    let named: Node | undefined = watched;
    for (const each of name.split(path.sep)) {
      folder = named;
      named = folder?.children.get(keyOf(each));
    }
    if (event !== 'rename') return this.#report(named ? [named] : []);
    const listing = folder?.children.get('');
    this.#renew([...(named ? subtree(named) : []), ...(listing ? [listing] : [])]);
  }

  /**
   * Reports paths that may have been replaced, and watches them anew: the old folder may be gone.
   */
  #renew(nodes: Node[]): void {
    for (const node of nodes) if (node.children.size > 0) this.#startWatch(node);
    this.#report(nodes);
  }

  #report(nodes: Iterable<Node>): void {
    const paths = [...nodes].flatMap((node) => [...node.addedPaths]);
    if (paths.length > 0) this.#onEvent(paths);
  }
}

/**
 * Normalizes a name's letter case and accents, except on Linux, as events may spell them either
 * way.
 */
function keyOf(name: string): string {
  return process.platform === 'linux' ? name : name.normalize().toLowerCase();
}

function isLink(file: string): boolean {
  return !!fs.lstatSync(file, { throwIfNoEntry: false })?.isSymbolicLink();
}

function isExpected(error: unknown): boolean {
  return EXPECTED_ERRORS.includes((error as NodeJS.ErrnoException).code ?? '');
}

function* subtree(node: Node): Generator<Node> {
  yield node;
  for (const child of node.children.values()) yield* subtree(child);
}
