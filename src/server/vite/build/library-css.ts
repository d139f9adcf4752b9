import { readFileSync } from 'node:fs';
import path from 'node:path';
import type { Sheet } from '../../compile/link/link.ts';
import { packageRoot } from '../../compile/resolve/workspace.ts';
import type { OutputParts } from './delivery.ts';
import type { EmittedCss } from './files.ts';

/** The name, and in the manifest the key, of the file in which Vite joins all CSS. */
export const VITE_BUNDLE_NAME = 'style.css';

interface PackageJson {
  name?: string;
  dependencies?: object;
  peerDependencies?: object;
}

/** Empty where there is none, or it cannot be read. */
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

/** Writes a library's whole CSS under Vite's name, which its `exports` may expect, unless the file `takenName` is that. */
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
