import type { SheetSource } from '../compile/read/source.ts';
import { shortHash } from '../compile/support/hash.ts';

/** Hashes a module's class names. The order of its rules does not affect the result. */
export function hashOfNames(classes: Record<string, string>): string {
  const entries = Object.entries(classes).sort(([a], [b]) => (a < b ? -1 : 1));
  return shortHash(JSON.stringify(entries));
}

/**
 * Remembers the class names last handed out for server-rendered HTML, so that pages reload when
 * they change. Which page got them is unknown, so it assumes each page that links the module or, if
 * none ever has, every page.
 */
export class RenderedNames {
  readonly #given = new Map<string, { source: SheetSource; hash: string }>();
  readonly #linked = new Set<string>();

  note(source: SheetSource, classes: Record<string, string>): void {
    if (source.isScoped) this.#given.set(source.key, { source, hash: hashOfNames(classes) });
  }

  /** Notes that a page links this sheet, and returns the hash of its rendered names, if any. */
  forLinkTo({ key }: SheetSource): string | undefined {
    this.#linked.add(key);
    return this.#given.get(key)?.hash;
  }

  unlinked(): { source: SheetSource; hash: string }[] {
    return [...this.#given.values()].filter(({ source }) => !this.#linked.has(source.key));
  }
}
