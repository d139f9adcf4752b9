import { SHEET_ATTRIBUTE } from '../../shared/record.ts';
import { importLink, isLink } from '../links.ts';
import { sheetOf } from '../sheets.ts';

const ENTRY = `script[type=module][src], link[${SHEET_ATTRIBUTE}][${SHEET_ATTRIBUTE}-import]`;

/** Where a page's imports start. Its links are imports too, and a build has all in the order of their tags. */
export class PageEntries {
  /** The URLs of its module scripts. */
  readonly scripts: string[] = [];
  readonly #links: { id: string; scriptsBefore: number }[] = [];

  /** Imports the linked sheets. */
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

  /** The scripts' order, with each linked sheet after those of the scripts before it. */
  withLinks(order: string[], ends: number[] = []): string[] {
    const upToLinks = this.#links.flatMap(({ id, scriptsBefore }) => [
      ...order.slice(0, Math.max(0, ...ends.slice(0, scriptsBefore))),
      id,
    ]);
    return [...new Set([...upToLinks, ...order])];
  }
}
