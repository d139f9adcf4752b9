import { createRequire } from 'node:module';
import path from 'node:path';
import { digest } from '../compile/support/hash.ts';
import { ownVersion } from '../compile/support/own-files.ts';
import { isInside, relativePath } from '../compile/support/paths.ts';
import { locateSass } from '../compile/sass/engines/locate.ts';
import { packageRoot, workspaceRoot } from '../compile/resolve/workspace.ts';

const require = createRequire(import.meta.url);
const TOOLS = [
  'postcss',
  'postcss-import',
  'postcss-modules-values',
  'postcss-modules-local-by-default',
  'postcss-modules-extract-imports',
  'postcss-modules-scope',
  'generic-names',
  'lightningcss',
];

function versionAt(file: string): string {
  return (
    require(path.join(packageRoot(path.dirname(file)), 'package.json')) as { version: string }
  ).version;
}

export function toolVersions(root: string): string[] {
  const sass = locateSass(root);
  return [
    ownVersion(),
    `${sass.name} ${sass.version}`,
    ...TOOLS.map((name) => versionAt(require.resolve(name))),
  ];
}

/**
 * Returns a digest of plain data that survives a move of the project. Returns nothing for a value
 * that holds a function or a class instance, since what those do cannot be known.
 */
export function fingerprint(value: unknown, root: string): string | undefined {
  const project = workspaceRoot(root);
  let isOpaque = false;
  const text = JSON.stringify(
    value,
    function (this: Record<string, unknown>, key, converted: unknown) {
      const each = this[key];
      if (each instanceof RegExp) return ['regexp', String(each)];
      if (typeof each === 'string' && path.isAbsolute(each) && isInside(project, each))
        return ['path', relativePath(root, each)];
      const prototype = typeof each === 'object' && each ? Object.getPrototypeOf(each) : null;
      isOpaque ||=
        typeof each === 'function' ||
        ![null, Object.prototype, Array.prototype].includes(prototype);
      return isOpaque ? null : converted;
    },
  );
  return isOpaque ? undefined : digest(text);
}
