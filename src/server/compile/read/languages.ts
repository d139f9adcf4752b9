/** The file extensions that Vite takes for a stylesheet's, as alternatives for a regular expression. */
export const STYLE_EXTENSIONS = 'css|less|sass|scss|styl|stylus|pcss|postcss|sss';
