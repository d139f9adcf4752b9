/** The options that both the first-paint script and `createThemes` obey. */
export interface ThemeSettings {
  /** The choice until the visitor makes one: a theme's name, or 'system' (the default). */
  initial?: string;
  /** The themes that 'system' selects. If one does not exist, the first theme is used. */
  system?: { light?: string; dark?: string };
  /**
   * The attribute, or attributes, set to the theme on `<html>` and on shadow hosts. With 'class',
   * the element's other classes stay. Default: 'data-theme'.
   */
  attribute?: string | readonly string[];
  /** The attribute's value for each theme. Default: the theme's name. */
  values?: Record<string, string>;
  /** The key of the choice in localStorage. Default: 'styleroots-theme'. */
  storageKey?: string;
  /** Also keeps the choice in a cookie named `storageKey`, so that a server can render it. */
  cookie?: boolean;
  /** Each theme's `color-scheme`. Themes named 'light' and 'dark' need none. */
  colorScheme?: Record<string, string>;
  /** Each theme's colour for `<meta name="theme-color">`. */
  themeColor?: Record<string, string>;
  /** 'last' (the default), or 'first' for a theme that the app's CSS overrides. */
  position?: 'first' | 'last';
  /** A theme for this page only. The stored choice is kept. */
  forced?: string;
}

/** What a page declares, as JSON in the `DECLARATION_ATTRIBUTE` of its first-paint script. */
export interface ThemeDeclaration extends ThemeSettings {
  /** Each theme's URL; null for one that has no sheet. */
  themes: Record<string, string | null>;
  /** True if a framework adds the app's CSS after the theme tags, so the theme must move last. */
  staysLast?: boolean;
}

/** The state of a first-paint script, for `createThemes`. Published bundles rely on this shape. */
export interface Painter {
  /** The `<link>`s and `<style>`s with which the script applies the theme. */
  tags: HTMLElement[];
  /** The keys of the `Marks` that the script has written on `<html>`. */
  marks: string[];
  /**
   * Applies the current theme. It is called when the page, the choice or another theme set's marks
   * may have changed. `createThemes` replaces it to take over.
   */
  paint(): void;
}

/**
 * The values that themes have written on an element, and restore if something changes them. A key
 * is an attribute's name, a class as `.name`, or `SCHEME_MARK`; null means that it must be absent.
 * All theme sets share one map per element, so the last write wins and they never undo each other.
 */
export type Marks = Map<string, string | null>;

/** Each theme set's current `themeColor`, by storage key. The last set that has one decides. */
export type ThemeColors = Map<string, string | undefined>;

/** What localStorage holds, as JSON. */
export interface StoredChoice {
  version: typeof STORAGE_VERSION;
  choice: string;
  /** For a visitor's own theme: a copy of its CSS, or null if that did not fit in localStorage. */
  css?: string | null;
}

export const STORAGE_VERSION = 1;
export const SYSTEM = 'system';
export const DEFAULT_ATTRIBUTE = 'data-theme';
export const DEFAULT_STORAGE_KEY = 'styleroots-theme';
export const DARK_QUERY = '(prefers-color-scheme: dark)';
export const DECLARATION_ATTRIBUTE = 'data-styleroots-themes';
/** Marks the element that the first-paint script made. Its value is the theme's name. */
export const FIRST_PAINT_ATTRIBUTE = 'data-styleroots-theme';
/** Marks the `<noscript>` of the theme tags. */
export const FALLBACK_ATTRIBUTE = 'data-styleroots-fallback';
/** `Symbol.for` keys of the document's `Painter`s (by storage key), and an element's `Marks`. */
export const PAINTERS_KEY = 'styleroots.painters';
export const MARKS_KEY = 'styleroots.marks';
/** The `Symbol.for` key of the document's `ThemeColors`. */
export const THEME_COLORS_KEY = 'styleroots.themeColors';
/** Saves the page's own colour on a `<meta name="theme-color">`. Empty if themes made the tag. */
export const PAGE_COLOR_ATTRIBUTE = 'data-styleroots-page-color';
/** The key in `Marks` for the element's inline `color-scheme`. */
export const SCHEME_MARK = ':scheme';
/**
 * How often one task may restore a theme that another script has changed. The limit ends the loop
 * with a script that restores its own value each time.
 */
export const MAX_REPAIRS = 20;
/** Matches the characters that a cookie's name cannot contain. */
export const UNSAFE_IN_COOKIE_NAME = /[^!-~]+|[;=]/g;

export const isAttributeName = (value: unknown): boolean =>
  typeof value === 'string' && /^[a-z_][\w:.-]*$/i.test(value);
