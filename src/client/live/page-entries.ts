import { SHEET_ATTRIBUTE } from '../../shared/record.ts';
import { importLink, isLink } from '../links.ts';
import { sheetOf } from '../sheets.ts';

const ENTRY = `script[type=module][src], link[${SHEET_ATTRIBUTE}][${SHEET_ATTRIBUTE}-import]`;

/**
 * The module scripts and stylesheet links in a page's HTML, where its imports start. A build orders
 * their CSS as the tags stand, so development must do the same.
 */
export class PageEntries {
  /** The URLs of its module scripts. */
  readonly scripts: string[] = [];
  readonly #links: { id: string; scriptsBefore: number }[] = [];

  /** Reads the tags, and makes each linked sheet an imported one. */
  constructor() {
    for (const tag of document.querySelectorAll(ENTRY)) {
      if (!isLink(tag)) {
        this.scripts.push((tag as HTMLScriptElement).src);
        continue;
      }
      const sheet = sheetOf(tag.getAttribute(SHEET_ATTRIBUTE)!);
      if (sheet.css === undefined) sheet.href = tag.href;
      importLink(sheet, tag);
      this.#links.push({ id: sheet.id, scriptsBefore: this.scripts.length });
    }
  }

  /** Adds the linked sheets to `order`, each after the sheets of the scripts that precede it. */
  withLinks(order: string[], ends: number[] = []): string[] {
    const upToLinks = this.#links.flatMap(({ id, scriptsBefore }) => [
      ...order.slice(0, Math.max(0, ...ends.slice(0, scriptsBefore))),
      id,
    ]);
    return [...new Set([...upToLinks, ...order])];
  }
}
