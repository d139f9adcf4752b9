/** In any language that bundlers commonly load. The plugin's module for a stylesheet counts too. */
export const isStylesheet = (specifier: string): boolean =>
  /\.(?:p?css|s[ac]ss|less|styl)(?:\?|$|\.styles\.js$)/.test(specifier);
