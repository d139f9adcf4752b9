import { IMPORTED, placeAt, RANK_STEP } from './order.ts';
import { createSheet, type RuntimeSheet } from './sheet.ts';
import { imported, styleRoots } from './style-roots.ts';
import type { Sheet, Sheets } from './types.ts';
import { upsert } from './upsert.ts';

export const known = new Map<string, RuntimeSheet>();
let lastRank = -1;

export const sheetOf = (id: string): RuntimeSheet => upsert(known, id, createSheet);

/** Every known sheet. */
export const sheets: Sheets = {
  get: (id) => known.get(id),
  [Symbol.iterator]: () => known.values(),

  define({ css, ...record }, imports) {
    const sheet = sheetOf(record.id);
    Object.assign(sheet, record, imports && { imports });
    sheet.href = undefined;
    sheet._update(css);
    return sheet;
  },

  use(sheet: RuntimeSheet, rank = lastRank) {
    upsert(imported, sheet, () => {
      const place = placeAt(IMPORTED + (lastRank = rank) * RANK_STEP + imported.size);
      for (const node of styleRoots) sheet._claim(node, place, 1);
      return place;
    });
  },
};

/** The sheet with this id. New CSS updates it in every root. */
export const sheetFromText = (id: string, css: string): Sheet => sheets.define({ id, css });

/** The sheet at this URL. It loads when it is first attached, or when `ready` is read. */
export const sheetFromUrl = (url: string | URL): Sheet => {
  const href = `${globalThis.document ? new URL(url, document.baseURI) : url}`;
  const sheet = sheetOf(href);
  sheet.href ??= href;
  return sheet;
};
