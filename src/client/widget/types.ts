import type { StyleRoot } from '../types.ts';

/** The options of `createWidget`. */
export interface WidgetOptions {
  /** The sheets, groups and sets of themes to apply. The widget follows their updates. */
  sheets?: readonly { attach(root: StyleRoot): () => void; readonly ready?: Promise<unknown> }[];
  /**
   * The pixels in a `rem`. The widget's own `html { font-size }` scales it, as in a page. `'page'`
   * leaves `rem` to the page. Default: 16.
   */
  rem?: number | 'page';
  /** The inherited properties that the page may set, such as `['font-family', '--brand-*']`. */
  inherit?: readonly string[];
  /** The attributes of the page's `<html>` that `html` mirrors, such as `['class', 'data-theme']`. */
  follow?: readonly string[];
  /** The mode of the shadow root. Default: `'open'`. */
  mode?: ShadowRootMode;
}

/** A shadow root in which everything looks as it would in a blank page of its own. */
export interface Widget {
  /** The element to render the widget's content into. */
  readonly container: HTMLElement;
  /**
   * The element for dialogs, menus and tooltips. It lies over the whole page, whatever clips the
   * host.
   */
  readonly portal: HTMLElement;
  /** The element for a CSS-in-JS library's `<style>`s. They apply after `sheets`. */
  readonly head: HTMLElement;
  /**
   * The element that `:root` and `html` match. UI libraries and themes put their attributes here.
   */
  readonly html: HTMLElement;
  readonly root: ShadowRoot;
  /** Resolves when `sheets` are applied; rejects if one cannot load. */
  readonly ready: Promise<void>;
  /**
   * Removes the widget's content and styles, in the document too. The host can then have a new
   * widget.
   */
  dispose(): void;
}

/** The options that decide how CSS is rewritten, with their defaults filled in. */
export type Settings = Required<Pick<WidgetOptions, 'rem' | 'inherit'>>;
