import type Browserslist from 'browserslist';
import type { Targets } from 'lightningcss';
import { lazy } from '../support/lazy.ts';
import { lightning } from './lightning.ts';
import { messageOf, StyleError } from '../errors/style-error.ts';

const browserslist = lazy<typeof Browserslist>('browserslist');
/** This part of browserslist loads without its large tables. */
const browserslistFiles = lazy<Pick<typeof Browserslist, 'loadConfig'>>('browserslist/node');

/** From Lightning CSS targets, browserslist queries, or else the project's browserslist config. */
export function resolveTargets(
  given: Targets | string | string[] | undefined,
  root: string,
): Targets | undefined {
  if (typeof given === 'object' && !Array.isArray(given)) return given;
  // One environment for development and builds, so that they look the same.
  const options = { path: root, env: process.env.BROWSERSLIST_ENV ?? 'production' };
  try {
    const queries = given ?? browserslistFiles().loadConfig(options);
    if (!queries) return undefined;
    return lightning().browserslistToTargets(browserslist()(queries, options));
  } catch (error) {
    const what = given ? 'The "targets" option' : "The project's browserslist";
    throw new StyleError('config', `${what} is not valid: ${messageOf(error)}`, { file: root });
  }
}
