export { withSheets, type SheetList } from './with-sheets.ts';
