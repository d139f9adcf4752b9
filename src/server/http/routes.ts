import nodePath, { type PlatformPath } from 'node:path';
import { relativePath } from '../compile/paths.ts';
import { MODULE_FILE, type SheetSource } from '../compile/source.ts';

// A route is a file's path from the root, not yet percent-encoded. These segments say what a
// plain path cannot. Routes need no table, so they still lead somewhere after a restart.
const PARENT = '@up';
const COMPOSED = '@module/';
/** Before a sheet's route: its own CSS, without the sheets that it composes from. */
export const ALONE = '@alone/';

export function routeOfFile(root: string, file: string, path: PlatformPath = nodePath): string {
  return relativePath(root, file, path).replace(/(?<=^|\/)\.\.(?=\/)/g, PARENT);
}

export function routeOf(root: string, { file, isScoped }: SheetSource): string {
  return (isScoped && !MODULE_FILE.test(file) ? COMPOSED : '') + routeOfFile(root, file);
}

/** Nothing for a route that tries to climb by any means but ours. */
export function parseRoute(
  root: string,
  route: string,
  path: PlatformPath = nodePath,
): { file: string; isComposed: boolean } | undefined {
  const isComposed = route.startsWith(COMPOSED);
  const segments = route.slice(isComposed ? COMPOSED.length : 0).split('/');
  // On Windows a colon starts a drive or a data stream, and `~1` is a short name.
  const forbidden = path.sep === '\\' ? /^\.\.$|[\\:]|~\d/ : /^\.\.$|\\/;
  if (segments.some((segment) => forbidden.test(segment) || segment.includes('\0')))
    return undefined;
  return {
    file: path.join(root, ...segments.map((segment) => (segment === PARENT ? '..' : segment))),
    isComposed,
  };
}

/** `a/b.scss` with hash `h` and extension `.css` becomes `a/b.h.css`. */
export function withHash(
  route: string,
  hash: string,
  extension = nodePath.posix.extname(route),
): string {
  return `${route.slice(0, route.length - nodePath.posix.extname(route).length)}.${hash}${extension}`;
}

/** The routes that `<stem>.css` may mean, best first. */
export function stylesheetRoutes(stem: string): string[] {
  return ['.css', '.scss', '.sass', '.CSS', '.SCSS', '.SASS'].map((extension) => stem + extension);
}
