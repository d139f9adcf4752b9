import type * as Levenshtein from 'fastest-levenshtein';
import { lazy } from '../support/lazy.ts';

const levenshtein = lazy<typeof Levenshtein>('fastest-levenshtein');

/** Returns ` Did you mean "…"?` for the nearest candidate, or `''` if none is near. */
export function didYouMean(name: string, candidates: Iterable<string>): string {
  let best: string | undefined;
  // Short names are allowed fewer edits, since two edits turn any very short name into any other.
  const allowed = Math.max(Math.min(2, Math.floor(name.length / 2)), Math.floor(name.length / 3));
  let bestDistance = allowed + 1;
  for (const candidate of candidates) {
    const candidateDistance = levenshtein().distance(name.toLowerCase(), candidate.toLowerCase());
    if (candidateDistance < bestDistance) [best, bestDistance] = [candidate, candidateDistance];
  }
  return best === undefined ? '' : ` Did you mean "${best}"?`;
}

/** Returns a sentence that suggests the nearest option or, if none is near, lists them all. */
export function optionHint(name: string, known: readonly string[]): string {
  return didYouMean(name, known) || ` The options are ${known.join(', ')}.`;
}

export function rejectUnknownOptions(
  owner: string,
  options: object,
  known: readonly string[],
): void {
  if (typeof options === 'string')
    throw new TypeError(`styleroots: ${owner} takes its options as an object, not a string.`);
  for (const name of Object.keys(options)) {
    if (known.includes(name)) continue;
    throw new TypeError(`styleroots: ${owner} has no option "${name}".${optionHint(name, known)}`);
  }
}

export function rejectUnknownValue(option: string, value: unknown, known: unknown[]): void {
  if (value === undefined || known.includes(value)) return;
  throw new TypeError(
    `styleroots: "${option}" must be one of ${known.map((each) => JSON.stringify(each)).join(', ')}, not ${JSON.stringify(value)}.`,
  );
}
