import { readFileSync } from 'node:fs';
import path from 'node:path';
import type { Sheet } from '../../compile/link/link.ts';
import { packageRoot } from '../../compile/resolve/workspace.ts';
import type { OutputParts } from './delivery.ts';
import type { EmittedCss } from './files.ts';

/** Vite's name and manifest key for the file with all CSS, when `cssCodeSplit` is off. */
export const VITE_BUNDLE_NAME = 'style.css';

interface PackageJson {
  name?: string;
  dependencies?: object;
  peerDependencies?: object;
}

/** Reads the `package.json` at or above `root`. Returns `{}` if there is none that can be read. */
export function readPackageJson(root: string): PackageJson {
  try {
    return JSON.parse(
      readFileSync(path.join(packageRoot(root), 'package.json'), 'utf8'),
    ) as PackageJson;
  } catch {
    return {};
  }
}

/** The name that Vite alone gives a library's whole CSS: https://vite.dev/config/build-options#build-lib */
export function viteLibraryName({ config: { build, root } }: OutputParts): string | undefined {
  const { cssFileName, fileName } = build.lib || {};
  const stem =
    cssFileName ??
    (typeof fileName === 'string' ? fileName : readPackageJson(root).name?.replace(/^@.*\//, ''));
  return build.lib && stem ? `${stem}.css` : undefined;
}

/**
 * Emits all of a library's CSS under the name that Vite alone gives it, which the package's
 * `exports` may expect. Emits nothing if `takenName` already leads to that file.
 */
export function emitLibraryCss(
  parts: OutputParts,
  sheets: Sheet[],
  takenName?: string,
): EmittedCss[] {
  const { files } = parts;
  const name = viteLibraryName(parts);
  if (!name || (takenName && files.patternFor(name) === files.patternFor(takenName))) return [];
  return [files.emit(sheets, { name, originalFileName: VITE_BUNDLE_NAME }, 'whole')];
}
