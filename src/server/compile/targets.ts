import { createRequire } from 'node:module';
import type Browserslist from 'browserslist';
import type { Targets } from 'lightningcss';
import { lightning } from './lightning.ts';
import { messageOf, StyleError } from './style-error.ts';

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
  try {
    const queries = given ?? loadConfig(options);
    if (!queries) return undefined;
    return lightning().browserslistToTargets(
      (require('browserslist') as typeof Browserslist)(queries, options),
    );
  } catch (error) {
    const what = given ? 'The "targets" option' : "The project's browserslist";
    throw new StyleError('config', `${what} is not valid: ${messageOf(error)}`, { file: root });
  }
}
