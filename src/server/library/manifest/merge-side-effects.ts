import type { Targets } from './merge-exports.ts';

/**
 * Returns the new `sideEffects`: the `current` list and `needed`. Only scripts that are gone from
 * the output are removed, and an author's `true` stays.
 */
export function mergeSideEffects(current: unknown, needed: string[], targets: Targets): unknown {
  if (current === true) return true;
  const isGone = (item: unknown): boolean =>
    typeof item === 'string' &&
    /^\.\/[^*?{]+\.[cm]?js$/.test(item) &&
    targets.inOutput(item) &&
    !targets.exists(item);
  const kept: unknown[] = Array.isArray(current) ? current.filter((item) => !isGone(item)) : [];
  const merged = [...new Set([...kept, ...needed])];
  return merged.length > 0 ? merged : false;
}
