import { sheets } from '../index.ts';
import type { RuntimeSheet } from '../sheet.ts';
import type { RuntimeSheets } from '../sheets.ts';

/** Creates a sheet for the widget's own use, which `sheets` and `sheetsIn` do not list. */
export function privateSheet(css: string, id?: string): RuntimeSheet {
  const sheet = (sheets as RuntimeSheets)._createBlank(id);
  sheet._update(css);
  return sheet;
}
