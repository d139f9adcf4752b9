import type { SheetRecord } from '../shared/record.ts';
import { roots } from './observer.ts';
import { RANK_STEP } from './order.ts';
import { RuntimeSheet } from './sheet.ts';
import { imported, setImported } from './style-roots.ts';
import type { Sheet, Sheets } from './types.ts';
import { upsert } from './upsert.ts';

export const known = new Map<string, RuntimeSheet>();

/** Where the live client listens in. */
export const hooks: {
  /** A sheet is being defined from this record or, with none, from a URL. */
  onSheet?(sheet: RuntimeSheet, record?: SheetRecord): void;
  /** Takes over from `use` in giving a newly imported sheet its place. */
  onUse?(sheet: RuntimeSheet): void;
} = {};

let useCount = 0;
let lastRank = -1;

export const sheetOf = (id: string): RuntimeSheet => upsert(known, id, () => new RuntimeSheet(id));

/** Every known sheet. */
export const sheets: Sheets = {
  get: (id) => known.get(id),
  [Symbol.iterator]: () => known.values(),

  define(record, imports) {
    const sheet = sheetOf(record.id);
    const isUpdate = sheet.css !== undefined;
    hooks.onSheet?.(sheet, record);
    sheet.classes = record.classes ?? sheet.classes;
    sheet.path = record.path ?? sheet.path;
    sheet.href = undefined;
    sheet._setCss(record.css);
    const previous = sheet.imports;
    sheet.imports = (imports as RuntimeSheet[] | undefined) ?? previous;
    if (isUpdate && (previous[0] || imports?.[0])) for (const root of roots) root.renewHolds();
    return sheet;
  },

  use(sheet: RuntimeSheet, rank = lastRank) {
    if (imported.has(sheet)) return;
    lastRank = rank;
    if (hooks.onUse) hooks.onUse(sheet);
    else setImported(sheet, rank * RANK_STEP + ++useCount);
  },
};

/** The sheet with this id. New CSS updates it in every root. */
export function sheetFromText(id: string, css: string): Sheet {
  if (typeof id !== 'string' || typeof css !== 'string') {
    throw new TypeError('sheetFromText takes an id and CSS, as strings');
  }
  return sheets.define({ id, css });
}

/** The sheet at this URL. It loads when it is first attached, or when `ready` is read. */
export function sheetFromUrl(url: string | URL): Sheet {
  const base = globalThis.document?.baseURI;
  const href = base ? new URL(url, base).href : `${url}`;
  const sheet = sheetOf(href);
  sheet.href ??= href;
  hooks.onSheet?.(sheet);
  return sheet;
}
