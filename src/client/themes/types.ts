import type { ThemeSettings } from '../../shared/themes.ts';
import type { Sheet, StyleRoot } from '../types.ts';

/** A sheet, a stylesheet's URL, or a function that loads one, such as `() => import('…?sheet')`. */
export type ThemeSource =
  Sheet | string | (() => Sheet | string | Promise<Sheet | string | { default: Sheet | string }>);

/** The options of `createThemes`. */
export interface ThemeOptions extends ThemeSettings {
  /** The themes by name, or only their names. Default: those that the page declares. */
  themes?: Record<string, ThemeSource> | readonly string[];
  /** The roots that the themes apply to. Default: `styleRoots`, followed as it changes. */
  roots?: Iterable<StyleRoot>;
  /** Keeps CSS transitions from running during a switch. */
  disableTransitions?: boolean;
}

/** A set of themes, one of which is shown. Its functions may be passed around unbound. */
export interface Themes {
  /** Resolves when the first theme is shown and the visitor's own themes are known. */
  readonly ready: Promise<void>;
  /** What the visitor has chosen: a theme's name, or 'system'. */
  readonly choice: string;
  /** The name of the theme that is shown. */
  readonly current: string;
  /** The names of the app's themes, then the visitor's. It is the same array until they change. */
  readonly names: readonly string[];
  /** Shows a theme and stores the choice. The latest call wins; on failure nothing changes. */
  set(choice: string): Promise<void>;
  /**
   * Calls the listener when `choice`, `current` or `names` changes. Returns a function that
   * unsubscribes it.
   */
  subscribe(listener: (current: string) => void): () => void;
  /**
   * Applies the themes, and no other CSS, to one more root. Returns a function that undoes this
   * call. When all calls for a root are undone, its host gets its own attributes back.
   */
  attach(root?: StyleRoot): () => void;
  /** Loads a theme, so that a later switch to it is immediate. */
  preload(name: string): Promise<void>;
  /** Takes a theme out of every root, unless it is the one that is shown. */
  unload(name: string): void;
  /** Makes or updates a visitor's own theme, and keeps it in IndexedDB. */
  define(name: string, css: string): Promise<void>;
  /** Deletes a visitor's own theme. If it was chosen, the initial choice returns. */
  remove(name: string): Promise<void>;
  /** Takes the themes, their attributes and their listeners off the page. Storage is kept. */
  dispose(): void;
}
