import { isDeepStrictEqual } from 'node:util';
import { isObject } from '../package-json.ts';
import { matchWildcard } from '../subpaths.ts';
import { CONDITIONS, partialSubpath } from './export-map.ts';

/** Answers questions about the file that a target such as `./dist/a.js` names. */
export interface Targets {
  inOutput(target: string): boolean;
  wasBuilt(target: string): boolean;
  exists(target: string): boolean;
}

/**
 * Returns the changes that update `current` to `generated`; `undefined` removes a subpath.
 * package.json does not record which entries a build wrote, so they are recognised by their shape.
 * Every other entry is the author's, and is left alone.
 */
export function mergeExports(
  current: Record<string, unknown>,
  generated: Map<string, unknown>,
  targets: Targets,
  warn: (message: string) => void,
): Map<string, unknown> {
  const hadStyles = Object.values(current).some((value) => isGeneratedScript(value) && value.node);
  const shipsSass = [...generated.values()].some((value) => isObject(value) && value.sass);
  const hiddenPatterns = Object.keys(current).filter(
    (key) => key.includes('*') && current[key] === null,
  );

  /** Returns an entry's main target if an earlier build wrote the entry, and undefined if not. */
  function generatedTarget(subpath: string, value: unknown): string | undefined {
    if (isGeneratedScript(value)) return value.default;
    if (subpath === './style.css' && typeof value === 'string') {
      return hadStyles && value.endsWith('/style.css') && !targets.exists(value)
        ? value
        : undefined;
    }
    if (!shipsSass || !isObject(value) || Object.keys(value).length !== 1) return undefined;
    const { sass } = value;
    if (typeof sass !== 'string' || !targets.inOutput(sass)) return undefined;
    return partialSubpath(sass).endsWith(subpath.slice(1)) ? sass : undefined;
  }

  const changes = new Map<string, unknown>();
  const wanted = new Map(
    [...generated].filter(
      ([subpath]) => !hiddenPatterns.some((key) => matchWildcard(key, subpath)),
    ),
  );
  for (const [subpath, value] of Object.entries(current)) {
    const target = generatedTarget(subpath, value);
    if (!target || wanted.has(subpath)) continue;
    const isStale = targets.inOutput(target) && !targets.wasBuilt(target);
    if (isStale || generated.has(subpath)) changes.set(subpath, undefined);
  }
  for (const [subpath, value] of wanted) {
    const old = current[subpath];
    if (old === undefined || generatedTarget(subpath, old)) {
      if (!isDeepStrictEqual(old, value)) changes.set(subpath, value);
    } else if (
      old !== null &&
      isObject(value) &&
      value.node &&
      !JSON.stringify(old).includes('"node"')
    ) {
      warn(
        `The export "${subpath}" in package.json is written by hand and has no "node" condition, ` +
          'so Node will fail on its CSS imports. Delete it to have it generated.',
      );
    }
  }
  return changes;
}

/**
 * True if `value` has the shape that `createExportMap` gives a script: no keys but `CONDITIONS`,
 * `default` equal to `import` or else `require`, and `module` equal to `import`.
 */
function isGeneratedScript(value: unknown): value is { default: string; node?: unknown } {
  return (
    isObject(value) &&
    Object.keys(value).every((name) => CONDITIONS.includes(name)) &&
    typeof value.default === 'string' &&
    value.default === (value.import ?? value.require) &&
    value.module === value.import
  );
}
