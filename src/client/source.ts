/** A sheet's CSS as one kind of root needs it. */
export interface Rendered {
  /** Undefined until the text is known. */
  css?: string;
  /** For shadow roots: the rules that work only in a document. */
  hoisted?: string;
  /** For shadow roots: it has an `@import`, which a constructed sheet would ignore. */
  hasImports?: boolean;
  /** For shadow roots: the text that `css` was made from. */
  source?: string;
  /** Resolves when a rendering that has the text of its `@import`s has replaced this one. */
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

/** What a root needs to know of a sheet. One with neither text nor URL only brings its imports. */
export interface Source {
  readonly id: string;
  css: string | undefined;
  /** The absolute URL of a sheet that comes from one. */
  href?: string;
  /** The sheets that come before it, wherever it goes. */
  imports: Source[];
  /** As in `SheetRecord`. */
  attributes?: Record<string, string>;
  path?: string;
  /** `media`, or a query that never matches while the sheet is off. */
  usedMedia: string;
  /** `styleSheet`, once someone has asked for it. */
  adopted?: CSSStyleSheet;
  /** Its text cannot be read, so only links can apply it. */
  needsLinks?: boolean;
  /** The document adopts its hoisted rules at once, so that no policy reports a `<style>`. */
  adoptsHoisted?: boolean;
  /** Its file is gone: it applies nowhere, but keeps its places. */
  isRemoved?: boolean;
  /** Its links are the page's: they are switched off rather than removed. */
  keepsLinks?: boolean;
  /** Its CSS for a document, or for that document's shadow roots. A server has no document. */
  render(owner: Document | undefined, forShadow: boolean): Rendered;
  /** The constructed sheet that a document's shadow roots share, brought up to date. */
  styleSheetFor(owner: Document): CSSStyleSheet;
}

/** What the runtime needs of a widget. Published bundles depend on it, so only add to it. */
export interface WidgetHooks {
  /** The element that stands for the page's `<html>`. */
  html: HTMLElement;
  /**
   * Rewrites a sheet for the widget, which calls `user.update` when the result may have changed.
   * A rendering with no text tells it that the sheet has left.
   */
  adapt(user: { update(): void }, rendered: Rendered, media: string): Adapted;
}
