/** A sheet's CSS as one kind of root needs it. */
export interface Rendered {
  /** Undefined until the text is known. */
  css?: string;
  /** For shadow roots: the `@font-face` and `@property` rules, which work only in a document. */
  hoisted?: string;
  /** For shadow roots: whether `css` has an `@import`, which a constructed sheet would ignore. */
  hasImports?: boolean;
  /** For shadow roots: the text that `css` was made from. */
  source?: string;
  /** Resolves when the `@import`s are fetched, and a rendering that inlines them replaces this. */
  loading?: Promise<void>;
}

/** A sheet's CSS as a widget has rewritten it. */
export interface Adapted extends Rendered {
  /** Gives the constructed sheet of `css`, in place of the one that plain shadow roots share. */
  styleSheetFor?(owner: Document): CSSStyleSheet;
  /** A sheet whose `@font-face` and `@property` rules the document needs. */
  definitions?: Source;
  /** Sheets that the root needs just before this one. */
  imports?: Source[];
}

/** A sheet as `Mount` sees it. A sheet with neither text nor URL only applies its imports. */
export interface Source {
  readonly id: string;
  css: string | undefined;
  /** The absolute URL of a sheet that comes from one. */
  href?: string;
  /** The sheets that are applied before this one, in every root that it is in. */
  imports: Source[];
  /** This and `path` are copied from the `SheetRecord`. */
  attributes?: Record<string, string>;
  path?: string;
  /** The media query to apply: the sheet's `media`, or `NO_MEDIA` while it is switched off. */
  usedMedia: string;
  /** The constructed sheet that `Sheet.styleSheet` has handed out, if it has been read. */
  adopted?: CSSStyleSheet;
  /** True if the text cannot be fetched, as without CORS, so that only links can apply it. */
  needsLinks?: boolean;
  /** True to adopt the hoisted rules without trying a `<style>`, which a policy would report. */
  adoptsHoisted?: boolean;
  /** True while the sheet's file is deleted. It then applies nowhere, but keeps its places. */
  isRemoved?: boolean;
  /** True if the sheet's links belong to the page, so they are switched off and never removed. */
  keepsLinks?: boolean;
  /** Returns the CSS for a document, or for its shadow roots. On a server `owner` is undefined. */
  render(owner: Document | undefined, forShadow: boolean): Rendered;
  /** The constructed sheet that a document's shadow roots share, brought up to date. */
  styleSheetFor(owner: Document): CSSStyleSheet;
}

/** What the runtime needs of a widget. Published bundles depend on it, so only add to it. */
export interface WidgetHooks {
  /** The element that stands for the page's `<html>`. */
  html: HTMLElement;
  /**
   * Rewrites a sheet for the widget. The widget calls `user.update` when the result may have
   * changed. A `rendered` without `css` tells the widget that the sheet has been taken out.
   */
  adapt(user: { update(): void }, rendered: Rendered, media: string): Adapted;
}
