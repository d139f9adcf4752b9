// These plugins are imported in a file of their own, so that they load only when needed.
export { default as extractImports } from 'postcss-modules-extract-imports';
export { default as localByDefault } from 'postcss-modules-local-by-default';
export { default as scope } from 'postcss-modules-scope';
export { default as values } from 'postcss-modules-values';
