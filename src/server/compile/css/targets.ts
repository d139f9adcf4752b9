import type Browserslist from 'browserslist';
import type { Targets } from 'lightningcss';
import { lazy } from '../support/lazy.ts';
import { lightning } from './lightning.ts';
import { messageOf, StyleError } from '../errors/style-error.ts';

const browserslist = lazy<typeof Browserslist>('browserslist');
/** Loads only browserslist's config reader, without its large tables of browsers. */
const browserslistFiles = lazy<Pick<typeof Browserslist, 'loadConfig'>>('browserslist/node');

/**
 * Returns Lightning CSS targets for the `targets` option, which may be browserslist queries. If it
 * is not given, the project's browserslist config is used.
 */
export function resolveTargets(
  given: Targets | string | string[] | undefined,
  root: string,
): Targets | undefined {
  if (typeof given === 'object' && !Array.isArray(given)) return given;
  // Development uses the `production` environment too, so that it looks the same as a build.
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
