/** A compiled sheet, as generated modules hand it to the runtime. Published bundles depend on it. */
export interface SheetRecord {
  id: string;
  /** The CSS of this sheet alone, without the sheets that it composes from. */
  css: string;
  classes?: Record<string, string>;
  /** Set on the `<style>`s that apply it. */
  attributes?: Record<string, string>;
  /** The URL that serves the sheet as CSS. The runtime takes a `<link>` to it for this sheet. */
  path?: string;
  /** A hash of the CSS and the classes, in development. It tells the server a page's version. */
  hash?: string;
}

/** Marks a server-rendered `<link>` or `<style>` as a sheet. Its value is the sheet's id. */
export const SHEET_ATTRIBUTE = 'data-styleroots';
