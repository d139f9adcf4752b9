import fs from 'node:fs';
import { homedir } from 'node:os';
import path from 'node:path';
import { isInside } from '../compile/support/paths.ts';

/** A system that has had this many events at once may have dropped some, and Node does not say. */
const FLOOD = 1000;

interface Node {
  path: string;
  children: Map<string, Node>;
  /** The spellings under which this path was added. */
  wanted: Set<string>;
  watcher?: fs.FSWatcher;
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
    for (const node of below(this.#top)) node.watcher?.close();
  }

  #arm(node: Node): void {
    node.watcher?.close();
    node.watcher = undefined;
    if (this.#isClosed || !this.#isWorthWatching(node.path)) return;
    try {
      node.watcher = fs.watch(node.path, { persistent: false }, (event, name) =>
        this.#handle(node, event, name),
      );
      node.watcher.on('error', () => this.#handle(node, 'rename', null));
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      if (!['ENOENT', 'ENOTDIR', 'EACCES', 'EPERM'].includes(code ?? ''))
        this.#onError(error as Error);
    }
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

  #countEvent(): void {
    if (this.#recentEvents++ > 0) return;
    setImmediate(() => {
      if (this.#recentEvents >= FLOOD && !this.#isClosed) this.#handle(this.#top, 'rename', null);
      this.#recentEvents = 0;
    });
  }

  #handle(folder: Node, event: string, name: string | null): void {
    this.#countEvent();
    const named = name === null ? folder : folder.children.get(keyOf(name));
    const listing = event === 'rename' ? folder.children.get('') : undefined;
    const affected = [
      ...(named ? (event === 'rename' ? below(named) : [named]) : []),
      ...(listing ? [listing] : []),
    ];
    // A folder of the same name is a new one: the old watch is on the one that is gone.
    if (event === 'rename')
      for (const node of affected) if (node.children.size > 0) this.#arm(node);
    const paths = affected.flatMap((node) => [...node.wanted]);
    if (paths.length > 0) this.#onEvent(paths);
  }
}

/** File systems differ on whether events spell accents composed. */
function keyOf(name: string): string {
  return process.platform === 'linux' ? name : name.normalize().toLowerCase();
}

function* below(node: Node): Generator<Node> {
  yield node;
  for (const child of node.children.values()) yield* below(child);
}
