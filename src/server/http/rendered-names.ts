import type { SheetSource } from '../compile/read/source.ts';
import { shortHash } from '../compile/support/hash.ts';

/** The same for the same names, in whatever order the rules stand. */
export function hashOfNames(classes: Record<string, string>): string {
  const entries = Object.entries(classes).sort(([a], [b]) => (a < b ? -1 : 1));
  return shortHash(JSON.stringify(entries));
}

/**
 * The class names that were last given out for HTML. Nothing tells which page they went into, so
 * it is taken to be each that links the module or, where none ever has, every page.
 */
export class RenderedNames {
  readonly #given = new Map<string, { source: SheetSource; hash: string }>();
  readonly #linked = new Set<string>();

  note(source: SheetSource, classes: Record<string, string>): void {
    if (source.isScoped) this.#given.set(source.key, { source, hash: hashOfNames(classes) });
  }

  /** The hash of the names that a page with a link to this sheet holds, if it holds any. */
  forLinkTo({ key }: SheetSource): string | undefined {
    this.#linked.add(key);
    return this.#given.get(key)?.hash;
  }

  unlinked(): { source: SheetSource; hash: string }[] {
    return [...this.#given.values()].filter(({ source }) => !this.#linked.has(source.key));
  }
}
