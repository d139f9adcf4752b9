import { ImportedSheets } from './imported-sheets.ts';

/** For generated modules under Vitest, where no server tells the page of its order. */
export const _page = new ImportedSheets();
