import path from 'node:path';
import { relativePath } from '../support/paths.ts';

/** A font or an image that a sheet refers to. */
export interface Asset {
  file: string;
  /** A hash of the content. It is empty for a file in the public folder, which keeps its name. */
  hash: string;
}

// Stands for an asset's URL until the sheet is served or built, and `fillAssets` replaces it. It is
// one word, with the path in hex, so that no later step takes it apart.
const PLACEHOLDER = /__styleroots_asset_([0-9a-f]*)_([0-9a-f]*)__/g;

export function assetPlaceholder({ file, hash }: Asset, root: string): string {
  return `__styleroots_asset_${Buffer.from(relativePath(root, file)).toString('hex')}_${hash}__`;
}

/**
 * Replaces each asset placeholder with the URL from `urlOf`. That is given what follows the path,
 * such as `?v=2#icon`, and must keep it.
 */
export function fillAssets(
  text: string,
  root: string,
  urlOf: (asset: Asset, suffix: string) => string,
): string {
  const withSuffix = new RegExp(`${PLACEHOLDER.source}([?#][^"\\s)]*)?`, 'g');
  return text.replace(withSuffix, (_, name: string, hash: string, suffix = '') =>
    urlOf({ file: path.resolve(root, Buffer.from(name, 'hex').toString()), hash }, suffix),
  );
}

export function assetsIn(text: string, root: string): Asset[] {
  const assets = new Map<string, Asset>();
  fillAssets(text, root, (asset) => (assets.set(asset.file, asset), ''));
  return [...assets.values()];
}
