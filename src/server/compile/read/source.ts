import path from 'node:path';
import type { Inputs } from './inputs.ts';
import { enclosingPackages } from '../resolve/packages.ts';
import { isDependency, languageOf, relativePath, toSlashes } from '../support/paths.ts';

/** What to compile. */
export interface SheetSource {
  /** Names the source within one process. */
  key: string;
  /** The real path: relative references start here. */
  file: string;
  /** Names the sheet on every machine. */
  id: string;
  /** `css`, `scss`, `sass`, or one that the host compiles, such as `less`. */
  language: string;
  /** True for a CSS Module. */
  isScoped: boolean;
  /** Set where the text is not simply the file's, as with a component's style block. */
  request?: string;
}

/** The name under which Vite shows a source to plugins and users' functions: with slashes, and its query. */
export const viteIdOf = ({ request, file }: SheetSource): string => request ?? toSlashes(file);

export const MODULE_FILE = /\.module\.\w+$/i;

export interface IdOptions {
  root: string;
  /** True in a library's build, whose sheets will be someone's dependencies. */
  isVersioned?: boolean;
}

/** `<package name>/<path in the package>`, with `@<version>` after the name of a dependency. */
export function sheetId(file: string, options: IdOptions, inputs: Inputs): string {
  let base: string | undefined;
  for (const { folder, manifest } of enclosingPackages(path.dirname(file), inputs)) {
    if (typeof manifest.name === 'string') {
      const isVersioned = manifest.version && (options.isVersioned || isDependency(file));
      const name = isVersioned ? `${manifest.name}@${manifest.version}` : manifest.name;
      return `${name}/${relativePath(folder, file)}`.normalize();
    }
    // Packages put nameless manifests in subfolders, only to set "type".
    base ??= folder;
    if (!isDependency(file)) break;
  }
  return relativePath(base ?? options.root, file).normalize();
}

/** A file that is composed from is scoped whatever its name, and is then a second sheet. */
export function fileSource(file: string, id: string, isComposed = false): SheetSource {
  const isModule = MODULE_FILE.test(file);
  const suffix = isComposed && !isModule ? '?module' : '';
  return {
    key: file + suffix,
    file,
    id: id + suffix,
    language: languageOf(file) ?? path.extname(file).slice(1).toLowerCase(),
    isScoped: isModule || isComposed,
  };
}
