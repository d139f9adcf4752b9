import path from 'node:path';
import type { Inputs } from './inputs.ts';
import { enclosingPackages } from '../resolve/packages.ts';
import { isDependency, languageOf, relativePath, toSlashes } from '../support/paths.ts';

/** Describes one stylesheet to compile: a file, or a part of one such as a style block. */
export interface SheetSource {
  /** Identifies the source within one process, as a key for maps. */
  key: string;
  /** The file's real path, from which relative references are resolved. */
  file: string;
  /** Identifies the sheet alike on every machine. For a file, `sheetId` makes it. */
  id: string;
  /** `css`, `scss`, `sass`, or one that the host compiles, such as `less`. */
  language: string;
  /** True for a CSS Module. */
  isScoped: boolean;
  /**
   * The bundler's id, where the text is not simply the file's, as for a component's style block.
   */
  request?: string;
}

/** Returns a source's name as Vite shows it to plugins: with forward slashes, and its query. */
export const viteIdOf = ({ request, file }: SheetSource): string => request ?? toSlashes(file);

export const MODULE_FILE = /\.module\.\w+$/i;

export interface IdOptions {
  root: string;
  /**
   * Puts the package's version into every id. A library's build sets it, since its sheets will be
   * someone's dependencies.
   */
  isVersioned?: boolean;
}

/**
 * Returns a file's sheet id: `<package name>/<path in the package>`, with `@<version>` after the
 * name of a dependency. Outside a named package, it is only a relative path.
 */
export function sheetId(file: string, options: IdOptions, inputs: Inputs): string {
  let base: string | undefined;
  for (const { folder, manifest } of enclosingPackages(path.dirname(file), inputs)) {
    if (typeof manifest.name === 'string') {
      const isVersioned = manifest.version && (options.isVersioned || isDependency(file));
      const name = isVersioned ? `${manifest.name}@${manifest.version}` : manifest.name;
      return `${name}/${relativePath(folder, file)}`.normalize();
    }
    // A dependency may have a nameless package.json in a subfolder, only to set "type".
    base ??= folder;
    if (!isDependency(file)) break;
  }
  return relativePath(base ?? options.root, file).normalize();
}

/**
 * Returns the source for a file. A target of `composes` or `@value` (`isComposed`) is scoped even
 * without `.module` in its name. It is then a second sheet, with `?module` on its key and id.
 */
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
