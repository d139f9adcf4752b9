import type { SheetRecord } from '../shared/record.ts';

/**
 * Where sheets apply. `document` and `document.head` are one root. An element only says where the
 * `<style>`s go: they style its whole document or shadow tree.
 */
export type StyleRoot = Document | ShadowRoot | Element;

/** A stylesheet with an identity. It applies once in a root, however many users bring it there. */
export interface Sheet {
  /** `<package>/<path>` for a compiled sheet; else the id or absolute URL that it was made with. */
  readonly id: string;
  /** The exports of a CSS Module; empty for other sheets. */
  readonly classes: Readonly<Record<string, string>>;
  /** Undefined where only a URL is known. */
  readonly css: string | undefined;
  /** The shared, live constructed sheet, e.g. for Lit's `static styles`. */
  readonly styleSheet: CSSStyleSheet | undefined;
  /** Resolves when the sheet is loaded and applied; rejects if it cannot load. */
  readonly ready: Promise<void>;
  /** A media query, or '' for all. It holds in every root and across updates. */
  media: string;
  /** False switches the sheet off in place, and keeps `media`. */
  enabled: boolean;
  /**
   * Applies the sheet, after those it composes from, to a root (default: the document). Calls are
   * counted per root. The result undoes this call, once.
   */
  attach(root?: StyleRoot): () => void;
}

/** All the sheets that a script imports, from `./script.js?styles`. Iterates in import order. */
export interface SheetGroup extends Iterable<Sheet> {
  /** Resolves when the sheets known so far are loaded and applied. */
  readonly ready: Promise<void>;
  /**
   * Applies the sheets, those known so far and those to come, to a root (default: the document).
   * Calls are counted per root. The result undoes this call, once.
   */
  attach(root?: StyleRoot): () => void;
}

/** The roots that get every imported sheet. They are held weakly. */
export interface StyleRoots extends Iterable<StyleRoot> {
  /** How many roots there are. */
  readonly size: number;
  /** Gives a root every imported sheet: those loaded so far, and those to come. */
  add(root: StyleRoot): this;
  /** Takes the imported sheets out of a root. Those attached to it stay. */
  delete(root: StyleRoot): boolean;
  /** Whether a root gets the imported sheets. */
  has(root: StyleRoot): boolean;
}

/** Every known sheet. */
export interface Sheets extends Iterable<Sheet> {
  /** The sheet with this id, if it has been imported or made. */
  get(id: string): Sheet | undefined;
  /** For generated modules: makes or updates a sheet, and applies it nowhere. */
  define(record: SheetRecord, imports?: Sheet[]): Sheet;
  /**
   * For generated modules: applies a sheet to every root in `styleRoots`. `rank` is its index in
   * the app's import order; without one it stands after the sheet used just before it.
   */
  use(sheet: Sheet, rank?: number): void;
}

/** The options of `configure`. */
export interface RuntimeOptions {
  /** For `style-src 'nonce-…'`. Default: that of `<meta property="csp-nonce">`. */
  nonce?: string;
  /** Set on each `<style>` and `<link>` that the runtime makes from now on. */
  attributes?: Record<string, string>;
  /** False keeps the `@font-face` and `@property` rules of shadow roots out of the document. */
  hoist?: boolean;
  /** False gives shadow roots `<style>` elements, which browsers' tools show with their source maps. */
  adopt?: boolean;
}
