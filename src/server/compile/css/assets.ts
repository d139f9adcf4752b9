import path from 'node:path';
import { relativePath } from '../support/paths.ts';

/** A font or an image that a sheet refers to. */
export interface Asset {
  file: string;
  /** Of its content. Empty for a file in the public folder, which keeps its name. */
  hash: string;
}

// One word, so that no later step takes it apart. Each door puts its own URL in its place.
const PLACEHOLDER = /__styleroots_asset_([0-9a-f]*)_([0-9a-f]*)__/g;

export function assetPlaceholder({ file, hash }: Asset, root: string): string {
  return `__styleroots_asset_${Buffer.from(relativePath(root, file)).toString('hex')}_${hash}__`;
}

/** `urlOf` is told what follows the path in the URL, such as `?v=2#icon`, and must keep it. */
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
