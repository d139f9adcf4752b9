/** A compiled sheet, as generated modules hand it to the runtime. Published bundles depend on it. */
export interface SheetRecord {
  id: string;
  /** This sheet alone, without those it composes from. */
  css: string;
  classes?: Record<string, string>;
  /** Set on the `<style>`s that apply it. */
  attributes?: Record<string, string>;
  /** Where the middleware or the dev server offers it as CSS. A `<link>` to that is this sheet. */
  path?: string;
  /** Of the CSS and the classes, in development: tells the server which version a page has. */
  hash?: string;
}

/** Marks a server-rendered `<link>` or `<style>` as a sheet. Its value is the sheet's id. */
export const SHEET_ATTRIBUTE = 'data-styleroots';
