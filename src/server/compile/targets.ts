import { createRequire } from 'node:module';
import type Browserslist from 'browserslist';
import type { Targets } from 'lightningcss';
import { lightning } from './lightning.ts';

const require = createRequire(import.meta.url);

/** From Lightning CSS targets, browserslist queries, or else the project's browserslist config. */
export function resolveTargets(
  given: Targets | string | string[] | undefined,
  root: string,
): Targets | undefined {
  if (typeof given === 'object' && !Array.isArray(given)) return given;
  // One environment for development and builds, so that they look the same.
  const options = { path: root, env: process.env.BROWSERSLIST_ENV ?? 'production' };
  // This part of browserslist loads without its large tables.
  const { loadConfig } = require('browserslist/node') as Pick<typeof Browserslist, 'loadConfig'>;
  const queries = given ?? loadConfig(options);
  if (!queries) return undefined;
  return lightning().browserslistToTargets(
    (require('browserslist') as typeof Browserslist)(queries, options),
  );
}
