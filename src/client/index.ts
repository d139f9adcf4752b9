// The browser runtime applies stylesheets to documents and shadow roots, once each and in cascade
// order. Sheets come in from generated modules (`sheets.define`), as text or by URL. They go out as
// `<style>`s, `<link>`s or adopted sheets, which are updated in place when the CSS changes.

export { configure } from './configure.ts';
export { sheetFromText, sheetFromUrl, sheets } from './sheets.ts';
export { sheetsIn } from './sheets-in.ts';
export { styleRoots } from './style-roots.ts';
export type { RuntimeOptions, Sheet, SheetGroup, Sheets, StyleRoot, StyleRoots } from './types.ts';
