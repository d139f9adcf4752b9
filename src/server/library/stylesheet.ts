import { STYLE_EXTENSIONS } from '../compile/read/languages.ts';

const STYLESHEET = new RegExp(String.raw`\.(?:${STYLE_EXTENSIONS})(?:\?|$|\.styles\.js$)`);

/**
 * True if `specifier` names a CSS, Sass, Less or Stylus file, or the Vite plugin's wrapper for one,
 * such as `card.scss.styles.js`.
 */
export const isStylesheet = (specifier: string): boolean => STYLESHEET.test(specifier);
