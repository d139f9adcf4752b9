import fs from 'node:fs';
import path from 'node:path';
import { parseHashedPath } from '../../shared/urls.ts';
import { messageOf, StyleError } from '../compile/errors/style-error.ts';

export const MANIFEST_NAME = 'manifest.json';
/** The tags that declare the themes, for a back end to put into its pages. */
export const THEME_TAGS_NAME = 'themes.html';
/** The manifest's format version. Every release must still read all earlier versions. */
export const MANIFEST_VERSION = 1;

/** One sheet in the manifest. Paths are relative to the output folder, with forward slashes. */
export interface ManifestSheet {
  id: string;
  /** The hashed file, with the sheets that it composes from in front. */
  file: string;
  /** The hashed file of this sheet alone. The same as `file` where it composes from none. */
  alone: string;
  /** Keys of the sheets that must come before it. */
  imports: string[];
  /** Present for a CSS Module. */
  classes?: Record<string, string>;
  /** Other names by which the sheet can be requested, such as a package path. */
  names: string[];
}

export interface Manifest {
  version: number;
  /** The sheets, keyed by route: the source's path from the root. */
  sheets: Record<string, ManifestSheet>;
  /** Fonts and images. */
  assets: string[];
  /** Each theme's key in `sheets`. Present where the build has written `themes.html`. */
  themes?: Record<string, string>;
}

export function filesIn({ sheets, assets }: Manifest): Set<string> {
  return new Set([...Object.values(sheets).flatMap(({ file, alone }) => [file, alone]), ...assets]);
}

export function readManifest(folder: string): Manifest {
  const file = path.join(folder, MANIFEST_NAME);
  let manifest: Partial<Manifest>;
  try {
    manifest = Object(JSON.parse(fs.readFileSync(file, 'utf8')));
  } catch (error) {
    const isMissing = (error as NodeJS.ErrnoException).code === 'ENOENT';
    const reason = isMissing
      ? 'There is no such file. Run "styleroots build" first.'
      : `It cannot be read: ${messageOf(error)}`;
    throw new StyleError(isMissing ? 'not-found' : 'config', reason, { file });
  }
  if (typeof manifest.version === 'number' && manifest.version > MANIFEST_VERSION) {
    throw new StyleError(
      'config',
      `It has format version ${manifest.version}, which needs a newer styleroots.`,
      { file },
    );
  }
  if (!isWellFormed(manifest))
    throw new StyleError('config', 'This is not a manifest that styleroots wrote.', { file });
  return manifest;
}

function isWellFormed(manifest: Partial<Manifest>): manifest is Manifest {
  const { version, sheets, assets } = manifest;
  if (typeof version !== 'number' || !sheets) return false;
  const isHashed = (name: unknown): boolean => typeof name === 'string' && !!parseHashedPath(name);
  const isSheet = ({ id, file, alone, imports, names }: Partial<ManifestSheet>): boolean =>
    typeof id === 'string' &&
    [file, alone].every(isHashed) &&
    Array.isArray(names) &&
    Array.isArray(imports) &&
    imports.every((key) => Object.hasOwn(sheets, key));
  return (
    Array.isArray(assets) &&
    assets.every(isHashed) &&
    Object.values(sheets).every((sheet) => isSheet(Object(sheet)))
  );
}
