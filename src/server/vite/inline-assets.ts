// Decides which fonts and images become data URLs, and writes those URLs. It follows Vite's rules,
// for which Vite exports no function.
import { readFileSync } from 'node:fs';
import type { Environment } from 'vite';
import { toSlashes } from '../compile/support/paths.ts';
import { typeOf } from '../http/content-types.ts';

const DEFAULT_LIMIT = 4096;
const GIT_LFS_POINTER = 'version https://git-lfs.github.com';
/**
 * Matches an SVG in which white space or the kind of quote matters. The text form of a data URL
 * changes both, so such an SVG is encoded as base64.
 */
const NEEDS_BASE64 = /<text|<foreignObject|"[^"']*'[^"]*"|'[^'"]*"[^']*'/;
const ESCAPES: Record<string, string> = {
  '"': "'",
  '%': '%25',
  '#': '%23',
  '<': '%3c',
  '>': '%3e',
};

/** Returns true for `?inline` in a URL's suffix, false for `?no-inline`, or else undefined. */
export function inlineFlagOf(suffix: string): boolean | undefined {
  if (/[?&]no-inline\b/.test(suffix)) return false;
  return /[?&]inline\b/.test(suffix) || undefined;
}

export const withoutInlineFlag = (suffix: string): string =>
  suffix.replace(/[?&](?:no-)?inline\b/, '').replace(/^&/, '?');

/** Returns true if `build.assetsInlineLimit` says to inline the file. */
export function isSmall(
  file: string,
  content: Buffer,
  { assetsInlineLimit }: Environment['config']['build'],
): boolean {
  if (file.endsWith('.html')) return false;
  const isFunction = typeof assetsInlineLimit === 'function';
  const answer = isFunction ? assetsInlineLimit(toSlashes(file), content) : undefined;
  const limit = isFunction ? DEFAULT_LIMIT : Number(assetsInlineLimit);
  return answer ?? (content.length < limit && !content.toString().startsWith(GIT_LFS_POINTER));
}

export function dataUrlOf(file: string, content: Buffer): string {
  const text = file.endsWith('.svg') ? content.toString() : undefined;
  // An SVG with a backslash needs base64 too, since CSS would read it as an escape.
  if (text === undefined || NEEDS_BASE64.test(text) || text.includes('\\'))
    return `data:${typeOf(file)};base64,${content.toString('base64')}`;
  const compact = text.trim().replace(/>\s+</g, '><');
  return `data:image/svg+xml,${compact.replace(/["%#<>]|\s+/g, (each) => ESCAPES[each] ?? '%20')}`;
}

/**
 * Returns the data URL of a file that Vite inlines in development: a small SVG, or any file with
 * `?inline`. Returns undefined for other files.
 */
export function dataUrlInDev(
  file: string,
  suffix: string,
  { build }: Environment['config'],
): string | undefined {
  const flag = inlineFlagOf(suffix);
  const mayBeSmall = flag === undefined && file.endsWith('.svg') && !suffix.includes('#');
  if (!flag && !mayBeSmall) return undefined;
  try {
    const content = readFileSync(file);
    return flag || isSmall(file, content, build) ? dataUrlOf(file, content) : undefined;
  } catch {
    // The file has just been deleted, and that change will recompile the sheet.
    return undefined;
  }
}
