/** The options that both the first-paint script and `createThemes` obey. */
export interface ThemeSettings {
  /** The choice until the visitor makes one: a theme's name, or 'system' (the default). */
  initial?: string;
  /** The themes that 'system' stands for. Where one does not exist, the first theme stands in. */
  system?: { light?: string; dark?: string };
  /** Set to the theme's name on `<html>` and on shadow hosts. Default: 'data-theme'. */
  attribute?: string;
  /** The key of the choice in localStorage. Default: 'styleroots-theme'. */
  storageKey?: string;
  /** Each theme's `color-scheme`. Themes named 'light' and 'dark' need none. */
  colorScheme?: Record<string, string>;
  /** 'last' (the default), or 'first' for a theme that the app's CSS overrides. */
  position?: 'first' | 'last';
  /** A theme for this page only. The stored choice is kept. */
  forced?: string;
}

/** What a page declares, as JSON in the `DECLARATION_ATTRIBUTE` of its first-paint script. */
export interface ThemeDeclaration extends ThemeSettings {
  themes: Record<string, string>;
}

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
