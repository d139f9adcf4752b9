/**
 * True if `specifier` names a CSS, Sass, Less or Stylus file, or the Vite plugin's wrapper for one,
 * such as `card.scss.styles.js`.
 */
export const isStylesheet = (specifier: string): boolean =>
  /\.(?:p?css|s[ac]ss|less|styl)(?:\?|$|\.styles\.js$)/.test(specifier);
