import fs from 'node:fs';
import { homedir } from 'node:os';
import path from 'node:path';
import { isInside } from '../compile/support/paths.ts';

/** A system that has had this many events at once may have dropped some, and Node does not say. */
const FLOOD = 1000;
/** How often a folder whose watch has failed is looked at, and its watch tried again. */
const RETRY_MS = 1000;
/** Longer than macOS needs to restart its stream of events. */
const STREAM_RESTART_MS = 200;
/** The folder is gone, or is not for us to read. Windows says EPERM when it is deleted. */
const EXPECTED_ERRORS = ['ENOENT', 'ENOTDIR', 'EACCES', 'EPERM'];

interface Node {
  path: string;
  parent?: Node;
  children: Map<string, Node>;
  /** The spellings under which this path was added. */
  wanted: Set<string>;
  watcher?: fs.FSWatcher;
  /** A recursive watch, its own or that of a folder above, takes in all that is below it. */
  isInTree?: boolean;
}

/**
 * Reports when something happens to given paths, whether they exist yet or not. It watches their
 * folders, not the files, so saves by rename count; and the folders above those, so that a folder
 * can be deleted and made again. Nothing is delayed or merged here: that is where saves get lost.
 */
export class Watcher {
  readonly #top: Node = { path: '', children: new Map(), wanted: new Set() };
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

  /** A path that ends in a separator is reported for any change to that folder's listing. */
  add(file: string): void {
    const { root } = path.parse(file);
    let node = this.#top;
    for (const name of [root, ...file.slice(root.length).split(path.sep)]) {
      if (node.children.size === 0) this.#arm(node);
      const key = keyOf(name);
      if (!node.children.has(key)) {
        node.children.set(key, {
          path: node.path ? path.join(node.path, name) : name,
          parent: node,
          children: new Map(),
          wanted: new Set(),
        });
      }
      node = node.children.get(key)!;
    }
    node.wanted.add(file);
  }

  close(): void {
    this.#isClosed = true;
    clearTimeout(this.#retry);
    clearTimeout(this.#catchUp);
    for (const node of below(this.#top)) node.watcher?.close();
  }

  #arm(node: Node): void {
    node.watcher?.close();
    node.watcher = undefined;
    if (this.#isClosed || !this.#isWorthWatching(node.path)) return;
    node.isInTree = node.parent?.isInTree || this.#startsTree(node.path);
    try {
      // A recursive watch does not follow links.
      if (node.parent?.isInTree && !isLink(node.path)) return;
      const options = { persistent: false, recursive: node.isInTree };
      node.watcher = fs.watch(node.path, options, (event, name) => this.#handle(node, event, name));
      node.watcher.on('error', (error) => this.#fail(node, error));
      if (process.platform === 'darwin') this.#catchUpSoon();
    } catch (error) {
      if (!isExpected(error)) this.#fail(node, error as Error);
    }
  }

  /**
   * Windows and macOS can watch a whole tree at once, and a watch for each folder does harm there. On
   * Windows it keeps the folders above from being renamed, as npm does to update a package:
   * https://github.com/paulmillr/chokidar/issues/1380. For macOS, see `#catchUpSoon`.
   */
  #startsTree(folder: string): boolean {
    if (process.platform !== 'win32' && process.platform !== 'darwin') return false;
    return keyOf(folder) === keyOf(this.#project) || path.basename(folder) === 'node_modules';
  }

  /** On macOS a watch takes in the whole tree, so the large folders above the project are left out. */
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
    this.#catchUp = setTimeout(() => this.#report(below(this.#top)), STREAM_RESTART_MS).unref();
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
      for (const each of failed) this.#arm(each);
      this.#report(new Set(failed.flatMap((each) => [...below(each)])));
    }, RETRY_MS).unref();
  }

  #countEvent(): void {
    if (this.#recentEvents++ > 0) return;
    setImmediate(() => {
      if (this.#recentEvents >= FLOOD && !this.#isClosed) this.#renew([...below(this.#top)]);
      this.#recentEvents = 0;
    });
  }

  /** `name` is a path from `watched`. Windows gives none when its buffer of events has overflowed. */
  #handle(watched: Node, event: string, name: string | null): void {
    this.#countEvent();
    if (!name) return this.#renew([...below(watched)]);
    let folder: Node | undefined;
    let named: Node | undefined = watched;
    for (const each of name.split(path.sep)) {
      folder = named;
      named = folder?.children.get(keyOf(each));
    }
    if (event !== 'rename') return this.#report(named ? [named] : []);
    const listing = folder?.children.get('');
    this.#renew([...(named ? below(named) : []), ...(listing ? [listing] : [])]);
  }

  /** Reports paths that may have been replaced. An old watch would be on a folder that is gone. */
  #renew(nodes: Node[]): void {
    for (const node of nodes) if (node.children.size > 0) this.#arm(node);
    this.#report(nodes);
  }

  #report(nodes: Iterable<Node>): void {
    const paths = [...nodes].flatMap((node) => [...node.wanted]);
    if (paths.length > 0) this.#onEvent(paths);
  }
}

/** File systems differ on whether events spell accents composed. */
function keyOf(name: string): string {
  return process.platform === 'linux' ? name : name.normalize().toLowerCase();
}

function isLink(file: string): boolean {
  return !!fs.lstatSync(file, { throwIfNoEntry: false })?.isSymbolicLink();
}

function isExpected(error: unknown): boolean {
  return EXPECTED_ERRORS.includes((error as NodeJS.ErrnoException).code ?? '');
}

function* below(node: Node): Generator<Node> {
  yield node;
  for (const child of node.children.values()) yield* below(child);
}
