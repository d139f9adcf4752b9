// Which fonts and images become data URLs, and how they are spelt. Vite has no function that says.
import { readFileSync } from 'node:fs';
import type { Environment } from 'vite';
import { toSlashes } from '../compile/support/paths.ts';
import { typeOf } from '../http/content-types.ts';

const DEFAULT_LIMIT = 4096;
const GIT_LFS_POINTER = 'version https://git-lfs.github.com';
/** In such an SVG, white space or the kind of a quote matters, so it cannot be rewritten as text. */
const NEEDS_BASE64 = /<text|<foreignObject|"[^"']*'[^"]*"|'[^'"]*"[^']*'/;
const ESCAPES: Record<string, string> = {
  '"': "'",
  '%': '%25',
  '#': '%23',
  '<': '%3c',
  '>': '%3e',
};

/** What `?inline` or `?no-inline` in a URL's suffix asks for, if it has either. */
export function inlineFlagOf(suffix: string): boolean | undefined {
  if (/[?&]no-inline\b/.test(suffix)) return false;
  return /[?&]inline\b/.test(suffix) || undefined;
}

export const withoutInlineFlag = (suffix: string): string =>
  suffix.replace(/[?&](?:no-)?inline\b/, '').replace(/^&/, '?');

/** Whether `build.assetsInlineLimit` has a file inlined. */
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
  // A backslash would start an escape in CSS.
  if (text === undefined || NEEDS_BASE64.test(text) || text.includes('\\'))
    return `data:${typeOf(file)};base64,${content.toString('base64')}`;
  const compact = text.trim().replace(/>\s+</g, '><');
  return `data:image/svg+xml,${compact.replace(/["%#<>]|\s+/g, (each) => ESCAPES[each] ?? '%20')}`;
}

/** In development, Vite inlines small SVGs and what `?inline` asks for. Nothing for any other file. */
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
    // The file has just gone, and the sheet is about to be compiled again.
    return undefined;
  }
}
