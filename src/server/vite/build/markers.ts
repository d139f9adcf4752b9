import type MagicString from 'magic-string';

/**
 * A marker stands in a module for code that depends on the output, which is not known while modules
 * load. `Output` replaces it, according to its kind:
 *
 * - `text`: the given string, with its asset URLs filled in.
 * - `css`, `inline`, `url`: the CSS or the URL for the wrapper with the given id.
 * - `links`: the build's list of CSS files.
 * - `runtime`: the runtime's export of the given name.
 * - `start`, `end`: the code that runs first and last in an iife or umd.
 */
export type MarkerKind = 'text' | 'css' | 'inline' | 'url' | 'links' | 'runtime' | 'start' | 'end';

const MARKER =
  /(?:\/\*\s*[@#]__PURE__\s*\*\/\s*)?__STYLEROOTS__\(\s*["'`](\w+):([\da-f]*)["'`]\s*\)/g;

/** Returns a marker. It is a pure call, which a bundler may drop if unused, but cannot inline. */
export function marker(kind: MarkerKind, value = ''): string {
  return `/*@__PURE__*/ __STYLEROOTS__("${kind}:${Buffer.from(value).toString('hex')}")`;
}

/** Returns the source of a regular expression that finds this marker. */
export function markerPattern(kind: MarkerKind, value = ''): string {
  return String.raw`__STYLEROOTS__\(\s*.${kind}:${Buffer.from(value).toString('hex')}.\s*\)`;
}

export function replaceMarkers(
  code: MagicString,
  codeFor: (kind: MarkerKind, value: string) => string,
): void {
  for (const { index, 0: whole, 1: kind, 2: value = '' } of code.original.matchAll(MARKER)) {
    const replacement = codeFor(kind as MarkerKind, Buffer.from(value, 'hex').toString());
    code.update(index, index + whole.length, replacement || ' ');
  }
}
