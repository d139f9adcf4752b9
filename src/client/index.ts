export { configure } from './configure.ts';
export { sheetFromText, sheetFromUrl, sheets } from './sheets.ts';
export { sheetsIn } from './sheets-in.ts';
export { styleRoots } from './style-roots.ts';
export type { RuntimeOptions, Sheet, SheetGroup, Sheets, StyleRoot, StyleRoots } from './types.ts';
