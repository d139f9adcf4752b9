/** The options that both the first-paint script and `createThemes` obey. */
export interface ThemeSettings {
  /** The choice until the visitor makes one: a theme's name, or 'system' (the default). */
  initial?: string;
  /** The themes that 'system' stands for. Where one does not exist, the first theme stands in. */
  system?: { light?: string; dark?: string };
  /**
   * Says the theme on `<html>` and on shadow hosts: one attribute or several. With 'class', the
   * element's other classes stay. Default: 'data-theme'.
   */
  attribute?: string | readonly string[];
  /** What the attribute says for a theme. Default: its name. */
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
  /** A framework adds the app's CSS after the tags, wherever they stand, so the theme must follow. */
  staysLast?: boolean;
}

/** A first-paint script that has run. Published bundles depend on this shape. */
export interface Painter {
  /** The elements by which it applies a theme. */
  tags: HTMLElement[];
  /** Which `Marks` it has written on `<html>`. */
  marks: string[];
  /** Called when the page, the choice or another set's marks may have changed. `createThemes` puts its own here. */
  paint(): void;
}

/**
 * What themes have written on an element, and keep there: attributes by name, classes as `.name`,
 * and `SCHEME_MARK`. Null stands for absence. All sets of themes share one map on each element, so
 * that the latest write holds and they never undo each other.
 */
export type Marks = Map<string, string | null>;

/** The `themeColor` that each set wants now, by storage key. The last set that has one decides. */
export type ThemeColors = Map<string, string | undefined>;

/** What localStorage holds, as JSON. */
export interface StoredChoice {
  version: typeof STORAGE_VERSION;
  choice: string;
  /** Only for a visitor's own theme: a mirror of its CSS, or null where that did not fit. */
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
/** For `Symbol.for`: the document's `Painter`s by storage key, and an element's `Marks`. */
export const PAINTERS_KEY = 'styleroots.painters';
export const MARKS_KEY = 'styleroots.marks';
/** For `Symbol.for`: the document's `ThemeColors`. */
export const THEME_COLORS_KEY = 'styleroots.themeColors';
/** Holds the page's own colour on a `<meta name="theme-color">`. It is empty on one that themes made. */
export const PAGE_COLOR_ATTRIBUTE = 'data-styleroots-page-color';
/** Stands for the element's inline `color-scheme`. */
export const SCHEME_MARK = ':scheme';
/** A theme is put back so often in one task. More means that another script insists on its own. */
export const MAX_REPAIRS = 20;
/** What cannot stand in a cookie's name. */
export const UNSAFE_IN_COOKIE_NAME = /[^!-~]+|[;=]/g;

export const isAttributeName = (value: unknown): boolean =>
  typeof value === 'string' && /^[a-z_][\w:.-]*$/i.test(value);
