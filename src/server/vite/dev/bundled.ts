import type { Environment } from 'vite';

/**
 * Returns true under `experimental.bundledDev`, where a bundler holds the modules and Vite's module
 * graph stays empty.
 */
export const isBundled = ({ config }: Pick<Environment, 'config'>): boolean => !!config.isBundled;

export const BUNDLED_NOTICE =
  'With "experimental.bundledDev", sheets stand in the order in which they first load, since Vite does not tell of the imports.';
