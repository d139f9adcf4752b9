import nodePath, { type PlatformPath } from 'node:path';
import { languageOf, relativePath } from '../compile/support/paths.ts';
import { MODULE_FILE, type SheetSource } from '../compile/read/source.ts';

// A route is a file's path from the root, not yet percent-encoded. The `@` segments below express
// what a URL path cannot, such as `..`. Routes need no lookup table, so they survive a restart.
const PARENT = '@up';
/** Matches the segment that names a Windows drive, since `..` cannot reach another drive. */
const DRIVE = /^@drive-([a-z])$/i;
const COMPOSED = '@module/';
/** A route's prefix that asks for the sheet's own CSS, without the sheets it composes from. */
export const ALONE = '@alone/';
/** Limits a route's depth, because the store and the watcher keep an entry for each segment. */
const MAX_SEGMENTS = 200;
const EXTENSIONS = ['.css', '.scss', '.sass', '.CSS', '.SCSS', '.SASS'];

export function routeOfFile(root: string, file: string, path: PlatformPath = nodePath): string {
  const relative = relativePath(root, file, path);
  if (path.isAbsolute(relative)) return relative.replace(/^([a-z]):/i, '@drive-$1');
  return relative.replace(/(?<=^|\/)\.\.(?=\/)/g, PARENT);
}

export function routeOf(root: string, { file, isScoped }: SheetSource): string {
  return (isScoped && !MODULE_FILE.test(file) ? COMPOSED : '') + routeOfFile(root, file);
}

/**
 * Returns the file that a route names, or undefined if the route is unsafe: too deep, or with `..`,
 * a backslash or a null byte. Only `@up` may lead to a parent folder.
 */
export function parseRoute(
  root: string,
  route: string,
  path: PlatformPath = nodePath,
): { file: string; isComposed: boolean } | undefined {
  const isComposed = route.startsWith(COMPOSED);
  const segments = route.slice(isComposed ? COMPOSED.length : 0).split('/');
  // On Windows a colon starts a drive or a data stream.
  const forbidden = path.sep === '\\' ? /^\.\.$|[\\:]/ : /^\.\.$|\\/;
  if (segments.length > MAX_SEGMENTS) return undefined;
  if (segments.some((segment) => forbidden.test(segment) || segment.includes('\0')))
    return undefined;
  const names = segments.map((segment) => (segment === PARENT ? '..' : segment));
  const drive = path.sep === '\\' ? DRIVE.exec(names[0]!)?.[1] : undefined;
  const file = drive ? path.join(`${drive}:\\`, ...names.slice(1)) : path.join(root, ...names);
  return { file, isComposed };
}

/** `a/b.scss` with hash `h` and extension `.css` becomes `a/b.h.css`. */
export function withHash(
  route: string,
  hash: string,
  extension = nodePath.posix.extname(route),
): string {
  const cut = hasMixedCase(route) ? 0 : nodePath.posix.extname(route).length;
  return `${route.slice(0, route.length - cut)}.${hash}${extension}`;
}

/** The routes that `<stem>.css` may mean, best first. */
export function stylesheetRoutes(stem: string): string[] {
  return hasMixedCase(stem) ? [stem] : EXTENSIONS.map((extension) => stem + extension);
}

/** `/app.css` finds `app.scss` or `app.sass` where there is no such CSS file. */
export function routesMeantBy(route: string): string[] {
  if (!languageOf(route)) return [];
  return route.endsWith('.css') ? stylesheetRoutes(route.slice(0, -'.css'.length)) : [route];
}

/**
 * Whether a stylesheet's extension has mixed case, as in `a.Scss`. A hashed name keeps such an
 * extension, because there are too many spellings to try.
 */
function hasMixedCase(route: string): boolean {
  return !!languageOf(route) && !EXTENSIONS.some((extension) => route.endsWith(extension));
}
