import type MagicString from 'magic-string';

/**
 * Code that depends on the output, which is not known while modules load. `text`: a string that
 * may hold asset URLs. `css`, `inline`, `url`: of the wrapper with that id.
 */
export type MarkerKind = 'text' | 'css' | 'inline' | 'url' | 'links' | 'runtime' | 'start' | 'end';

const MARKER =
  /(?:\/\*\s*[@#]__PURE__\s*\*\/\s*)?__STYLEROOTS__\(\s*["'`](\w+):([\da-f]*)["'`]\s*\)/g;

/** An expression that a bundler may drop where it is unused, but cannot fold into its user. */
export function marker(kind: MarkerKind, value = ''): string {
  return `/*@__PURE__*/ __STYLEROOTS__("${kind}:${Buffer.from(value).toString('hex')}")`;
}

/** The source of a regular expression that finds this marker. */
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
