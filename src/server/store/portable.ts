import path from 'node:path';
import type { Inputs } from '../compile/read/inputs.ts';
import { isInside, relativePath } from '../compile/support/paths.ts';

/** The keys under which a compiled unit holds paths. */
const PATH_KEYS = new Set(['file', 'sources', 'copiedPartials']);
const RELATIVE = '<root>/';

export interface StoredInputs {
  seen: [path: string, fingerprint: string][];
  used: string[];
  answers: Inputs['answers'];
}

/**
 * Converts paths to and from a form relative to the root, so that the disk cache stays valid when
 * the project's folder moves.
 */
export class Portable {
  readonly #root: string;
  readonly #relative = new Map<string, string>();
  readonly #absolute = new Map<string, string>();

  constructor(root: string) {
    this.#root = root;
  }

  storePaths<T>(value: T): T {
    return mapPaths(value, (file) => this.toStored(file));
  }

  restorePaths<T>(value: T): T {
    return mapPaths(value, (file) => this.fromStored(file));
  }

  storeInputs(inputs: Inputs): StoredInputs {
    return {
      seen: [...inputs.seen].map(([file, fingerprint]) => [this.toStored(file), fingerprint]),
      used: [...inputs.used].map((file) => this.toStored(file)),
      // Only a specifier inside the root is converted. Another that starts with a slash may be
      // relative to the root already, and is the same after a move.
      answers: inputs.answers.map(({ specifier, importer, answer, ...rest }) => ({
        ...rest,
        specifier: isInside(this.#root, specifier) ? this.toStored(specifier) : specifier,
        importer: this.toStored(importer),
        answer: this.toStored(answer),
      })),
    };
  }

  /** Fills the blank record `into`. Returns false if any path has changed since it was stored. */
  restoreInputs({ seen, used, answers }: StoredInputs, into: Inputs): boolean {
    if (
      !seen.every(
        ([file, fingerprint]) => into.look(this.fromStored(file)).fingerprint === fingerprint,
      )
    )
      return false;
    for (const file of used) into.use(this.fromStored(file));
    for (const { specifier, importer, answer, ...rest } of answers) {
      into.answers.push({
        ...rest,
        specifier: this.fromStored(specifier),
        importer: this.fromStored(importer),
        answer: this.fromStored(answer),
      });
    }
    return true;
  }

  toStored(file: string): string {
    if (!path.isAbsolute(file)) return file;
    if (!this.#relative.has(file)) {
      this.#relative.set(
        file,
        RELATIVE + relativePath(this.#root, file) + (file.endsWith(path.sep) ? '/' : ''),
      );
    }
    return this.#relative.get(file)!;
  }

  fromStored(stored: string): string {
    if (!stored.startsWith(RELATIVE)) return stored;
    if (!this.#absolute.has(stored)) {
      const file = path.resolve(this.#root, stored.slice(RELATIVE.length));
      this.#absolute.set(
        stored,
        stored.endsWith('/') && stored !== RELATIVE ? file + path.sep : file,
      );
    }
    return this.#absolute.get(stored)!;
  }
}

/** Copies plain data deeply, and applies `convert` to the strings under `PATH_KEYS`. */
function mapPaths<T>(value: T, convert: (file: string) => string, isPath = false): T {
  if (typeof value === 'string' && isPath) return convert(value) as T;
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map((each) => mapPaths(each, convert, isPath)) as T;
  const copy = { ...value };
  for (const key in copy) copy[key] = mapPaths(copy[key], convert, PATH_KEYS.has(key));
  return copy;
}
