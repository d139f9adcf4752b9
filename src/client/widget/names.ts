import { upsert } from '../upsert.ts';
import { FAMILY_READER, ROOT_SIZE_READER, type Survey } from './survey.ts';

const SUFFIX = '_styleroots_';
/** Matches what `Names.suffixOf` adds to a name. */
export const SUFFIXES = /_styleroots_[\da-z]*/g;

/** Returns the FNV-1a hash of a text, in base 36. */
function hash(text: string): string {
  let value = 0x811c9dc5;
  for (const character of text) value = Math.imul(value ^ character.charCodeAt(0), 0x1000193);
  return (value >>> 0).toString(36);
}

/**
 * Tracks the font families and custom properties in one widget's CSS. Fonts and registered
 * properties belong to the whole document, so the widget uses them under private names, made by
 * adding a suffix. The suffix holds a hash of the defining rules, so widgets with the same
 * definitions share the name and the rewritten CSS.
 */
export class Names {
  /** Counts the changes after which CSS may be rewritten differently. */
  version = 0;
  /** The suffix for each font family and property that the widget defines. */
  readonly defined = new Map<string, string>();
  /** The custom properties whose values end up as a font family. */
  readonly families = new Set([FAMILY_READER]);
  /** The custom properties whose values end up as the font size of `html`. */
  readonly rootSizes = new Set([ROOT_SIZE_READER]);
  readonly #registeredByPage = new Set<string>();
  readonly #reads = new Map<string, Set<string>>();
  readonly #definers = new Map<object, [names: string[], hash: string]>();

  /** Returns the suffix that makes a name private, or `''` if the name can stay as written. */
  suffixOf(name: string): string {
    return this.defined.get(name) ?? (this.#registeredByPage.has(name) ? SUFFIX : '');
  }

  /**
   * Records the font families and properties that `sheet` defines in `rules`, its `@font-face` and
   * `@property` rules. They replace what it defined before.
   */
  define(sheet: object, names: string[] = [], rules = ''): void {
    if (names.length) this.#definers.set(sheet, [names, hash(rules)]);
    else if (!this.#definers.delete(sheet)) return;

    const hashes = new Map<string, string[]>();
    for (const [defined, each] of this.#definers.values())
      for (const name of new Set(defined)) upsert(hashes, name, () => []).push(each);
    this.defined.clear();
    for (const [name, all] of hashes) this.defined.set(name, SUFFIX + hash(all.sort().join()));
    this.version++;
  }

  /**
   * Gives a private name to a custom property that the page has registered. The page's `@property`
   * rule would otherwise impose its type and initial value on the widget.
   */
  avoid(name: string): void {
    if (!this.#registeredByPage.has(name)) this.version++;
    this.#registeredByPage.add(name);
  }

  addReads(reads: Survey['reads']): void {
    for (const [reader, name] of reads) {
      upsert(this.#reads, reader, () => new Set()).add(name);
      for (const set of [this.families, this.rootSizes])
        if (set.has(reader)) this.#spread(set, name);
    }
  }

  /** Adds a custom property to a set, with all those that it reads. */
  #spread(set: Set<string>, name: string): void {
    if (set.has(name)) return;
    set.add(name);
    this.version++;
    for (const read of this.#reads.get(name) ?? []) this.#spread(set, read);
  }
}
