// Gives a compilation its view of the disk. `Inputs` takes paths, and answers from the shared
// `FileCache` with a file's text or with whether it exists. What it has recorded tells the store
// which changes make the result out of date.
import fs from 'node:fs';
import path from 'node:path';
import { globSync } from 'tinyglobby';
import { codeFrame } from '../errors/code-frame.ts';
import { type Decoded, decodeBytes, decodeStylesheet } from './decode.ts';
import type { FileCache, FileState } from './file-cache.ts';
import { MAX_SOURCE_BYTES, refuseDeepIndentation, refuseDeepNesting } from './limits.ts';
import { languageOf } from '../support/paths.ts';
import { type Place, StyleError, type StyleWarning } from '../errors/style-error.ts';

/**
 * A recorded call to a resolver, a Sass importer or an `additionalData` function, which `to` names.
 * A function cannot be fingerprinted, so the disk cache repeats the call and compares the answers.
 */
export interface Question {
  to: string;
  specifier: string;
  importer: string;
  as: string;
}

const decodedStates = new WeakMap<FileState, Decoded>();
const permittedStates = new WeakSet<FileState>();

/**
 * Reads files for a compilation, and records each path that was read, or looked for and not found.
 * A compilation reads through nothing else, so the record tells when its result is out of date.
 */
export class Inputs {
  /** Each path's fingerprint when it was first seen. */
  readonly seen = new Map<string, string>();
  /** The files whose content went into the result. */
  readonly used = new Set<string>();
  readonly warnings = new Set<StyleWarning>();
  /**
   * Other records that count as part of this one. Sheets share them, so a big partial's is held
   * once.
   */
  readonly parts = new Set<Inputs>();
  readonly answers: (Question & { answer: string })[] = [];
  /**
   * True if users' code may have read files that are not recorded here. A failure can then be
   * mended with no recorded change, so the store does not cache it.
   */
  hasUnknowns = false;
  readonly #files: FileCache;
  readonly #isDenied: (file: string) => boolean;
  #freshAt = -1;

  constructor(files: FileCache, isDenied: (file: string) => boolean) {
    this.#files = files;
    this.#isDenied = isDenied;
  }

  get diskVersion(): number {
    return this.#files.version;
  }

  /** Returns an empty record that reads through the same `FileCache`. */
  blank(): Inputs {
    return new Inputs(this.#files, this.#isDenied);
  }

  include(part: Inputs): Inputs {
    this.parts.add(part);
    this.#freshAt = -1;
    return part;
  }

  /** Returns a path's state, and records it in `seen`. */
  look(file: string): FileState {
    const state = this.#files.get(file);
    if (!this.seen.has(file)) this.seen.set(file, state.fingerprint);
    return state;
  }

  /** Returns the real path if a file is there. Accents match whether they are composed or not. */
  findFile(file: string): string | undefined {
    for (const spelling of new Set([file, file.normalize('NFC'), file.normalize('NFD')])) {
      const state = this.look(spelling);
      if (state.kind === 'file') return state.real;
    }
    return undefined;
  }

  /** Records a file in `used`, and returns its state. Throws if the `deny` option matches it. */
  use(file: string): FileState {
    const state = this.look(file);
    if (!permittedStates.has(state)) {
      if (this.#isDenied(file) || (state.real !== file && this.#isDenied(state.real)))
        throw new StyleError('denied', 'This file is on the deny list.', { file });
      permittedStates.add(state);
    }
    if (state.kind === 'file') this.used.add(file);
    return state;
  }

  /**
   * Records a file that another tool has read, so that a change to it recompiles the sheet. Unlike
   * `use`, this does not check the `deny` option.
   */
  depend(given: string): void {
    // On Windows, tools name files with slashes, and the watcher knows only backslashes.
    const file = path.normalize(given);
    if (this.look(file).kind === 'file') this.used.add(file);
  }

  /** Records a glob's matches and its folders' listings, so that a new match counts as a change. */
  dependOnGlob(folder: string, pattern = '**'): void {
    const options = { cwd: folder, absolute: true, ignore: ['**/node_modules/**'] };
    for (const file of globSync(pattern, options)) this.depend(path.resolve(file));
    const below = pattern.includes('/') || pattern.includes('**');
    const folders = below ? globSync('**', { ...options, onlyDirectories: true }) : [];
    for (const each of [folder, ...folders]) this.look(path.resolve(each) + path.sep);
  }

  readText(file: string): string {
    const state = this.use(file);
    if (state.kind !== 'file')
      throw new StyleError('not-found', 'There is no such file.', { file });
    if (state.size > MAX_SOURCE_BYTES) {
      throw new StyleError('limit', 'The file is larger than 20 MB.', { file });
    }
    let decoded = decodedStates.get(state);
    if (!decoded) {
      decoded = decodeStylesheet(state.bytes ?? fs.readFileSync(file), file);
      refuseDeepNesting(decoded.text, file, languageOf(file) !== 'css');
      if (languageOf(file) === 'sass') refuseDeepIndentation(decoded.text, file);
      decodedStates.set(state, decoded);
    }
    if (decoded.warning) this.warnings.add(decoded.warning);
    return decoded.text;
  }

  /** Returns a file's text for `?raw`. Unlike `readText`, it keeps the line ends as they are. */
  readRaw(file: string): string {
    this.readText(file);
    return decodeBytes(this.look(file).bytes ?? fs.readFileSync(file));
  }

  /**
   * Returns a file's text for a code frame or a source map, or nothing if the file is denied or
   * unreadable. The read is not recorded.
   */
  textToShow(file: string): string | undefined {
    try {
      return this.blank().readText(file);
    } catch {
      return undefined;
    }
  }

  frameAt({ file, line, column }: Place): string | undefined {
    const text = line ? this.textToShow(file) : undefined;
    return line && text !== undefined ? codeFrame(text, line, column) : undefined;
  }

  /** Returns true if every recorded fingerprint still matches the `FileCache`. */
  isFresh(): boolean {
    if (this.#freshAt === this.#files.version) return true;
    for (const [file, fingerprint] of this.seen) {
      if (this.#files.get(file).fingerprint !== fingerprint) return false;
    }
    for (const part of this.parts) if (!part.isFresh()) return false;
    this.#freshAt = this.#files.version;
    return true;
  }

  /** Returns this record and all its parts at any depth, each once. */
  flatten(into = new Set<Inputs>()): Set<Inputs> {
    if (into.has(this)) return into;
    into.add(this);
    for (const part of this.parts) part.flatten(into);
    return into;
  }

  /** Returns the union of what `pick` gives for this record and for all its parts. */
  collect<T>(pick: (part: Inputs) => Iterable<T>): Set<T> {
    const values = new Set<T>();
    for (const part of this.flatten()) for (const value of pick(part)) values.add(value);
    return values;
  }
}
