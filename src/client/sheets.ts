import type { SheetRecord } from '../shared/record.ts';
import { pageClasses } from './css/host-selectors.ts';
import { hasDom } from './nodes.ts';
import { IMPORTED } from './order.ts';
import { createSheet, type RuntimeSheet } from './sheet.ts';
import { imported, styleRoots } from './style-roots.ts';
import type { Sheet, Sheets } from './types.ts';
import { upsert } from './upsert.ts';

/** `sheets`, with the members that groups and themes use. */
export interface RuntimeSheets extends Sheets {
  /** Creates a sheet with no CSS, which `sheets` does not list. */
  _createBlank(id?: string): RuntimeSheet;
  /** From now on, selectors that start with these classes also match a shadow host. */
  _addPageClasses(names: string[]): void;
}

/** The hooks by which the live client takes part in `sheets`. A build sets none of them. */
interface LiveHooks {
  /** Called by `sheets.define`, before it updates the sheet. */
  onDefine?(sheet: RuntimeSheet, record: SheetRecord, imports: RuntimeSheet[]): void;
  /** Replaces the ranking in `sheets.use`, to place the sheet by the dev server's order. */
  place?(sheet: RuntimeSheet): void;
}

export const liveHooks: LiveHooks = {};

export const known = new Map<string, RuntimeSheet>();
let lastRank = -1;

export const sheetOf = (id: string): RuntimeSheet => upsert(known, id, createSheet);

const runtimeSheets: RuntimeSheets = {
  get: (id) => known.get(id),
  [Symbol.iterator]: () => known.values(),

  define(record, imports?: RuntimeSheet[]) {
    const { css, ...fields } = record;
    const sheet = sheetOf(record.id);
    liveHooks.onDefine?.(sheet, record, imports ?? []);
    Object.assign(sheet, fields, imports && { imports });
    sheet.href = undefined;
    sheet._update(css);
    return sheet;
  },

  use(sheet: RuntimeSheet, rank = lastRank) {
    if (imported.has(sheet)) return;
    if (liveHooks.place) return liveHooks.place(sheet);
    lastRank = rank;
    const place = [IMPORTED, rank, imported.size];
    imported.set(sheet, place);
    for (const node of styleRoots) sheet._claim(node, place, 1);
  },

  _createBlank: (id = '') => createSheet(id),

  _addPageClasses(names) {
    if (names.every((name) => pageClasses.has(name))) return;
    for (const name of names) pageClasses.add(name);
    for (const sheet of known.values()) sheet._update();
  },
};

/** Every known sheet. */
export const sheets: Sheets = runtimeSheets;

/** The sheet with this id. New CSS updates it in every root. */
export function sheetFromText(id: string, css: string): Sheet {
  return sheets.define({ id, css });
}

/** The sheet at this URL. It loads when it is first attached, or when `ready` is read. */
export function sheetFromUrl(url: string | URL): Sheet {
  const href = String(hasDom() ? new URL(url, document.baseURI) : url);
  const sheet = sheetOf(href);
  sheet.href ??= href;
  return sheet;
}
