// This folder maintains a library's package.json and declarations, for `exports: true`. It takes
// the `LibraryOutput`s of a finished build, and merges the `exports` and `sideEffects` that they
// need with what the author wrote by hand.
import { dirname, extname, join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { pathInside } from '../../compile/support/paths.ts';
import { isFile } from '../../compile/resolve/workspace.ts';
import { rewriteAtomically } from '../../emit/atomic-write.ts';
import type { LibraryOutput } from '../build/output.ts';
import type { LibraryPlan } from '../build/plan.ts';
import { parsePackageJson, readPackageJson } from '../package-json.ts';
import { bySubpath } from '../subpaths.ts';
import { createExportMap, targetOf, type TypesOf } from './export-map.ts';
import { setMembers } from './json-edit.ts';
import { mergeExports, type Targets } from './merge-exports.ts';
import { mergeSideEffects } from './merge-side-effects.ts';

/**
 * Updates `exports` and `sideEffects` for the outputs. The write is atomic, and made only if
 * needed.
 */
export async function updatePackageJson(
  file: string,
  outputs: [LibraryOutput, ...LibraryOutput[]],
  plan: LibraryPlan,
  typesOf: TypesOf,
  warn: (message: string) => void,
): Promise<void> {
  // The file is read again, because the author may have saved it during the build.
  const original = readPackageJson(file);
  const packageDir = dirname(file);
  const targetsOf = (pick: (output: LibraryOutput) => string[]): string[] =>
    outputs.flatMap((output) => pick(output).map((name) => targetOf(packageDir, output, name)));
  const built = new Set(targetsOf(({ files }) => files));
  const targets: Targets = {
    inOutput: (target) => outputs.some(({ dir }) => pathInside(dir, join(packageDir, target))),
    wasBuilt: (target) => built.has(target),
    exists: (target) => isFile(join(packageDir, target)),
  };

  const exports = bySubpath(original.data.exports);
  const sideEffects = mergeSideEffects(
    original.data.sideEffects,
    [...stylesheetPatterns(built), ...targetsOf((output) => output.sideEffects).sort()],
    targets,
  );
  const fields = Object.entries({ exports, sideEffects }).filter(
    ([name, value]) => !isDeepStrictEqual(original.data[name], value),
  );
  const generated = createExportMap(packageDir, outputs, plan, typesOf);
  const changes = mergeExports(exports, generated, targets, warn);
  if (fields.length === 0 && changes.size === 0) return;

  const withFields = parsePackageJson(file, setMembers(original, [], new Map(fields)));
  await rewriteAtomically(file, setMembers(withFields, ['exports'], changes));
}

function stylesheetPatterns(files: Set<string>): string[] {
  const extensions = new Set([...files].map((file) => extname(file)));
  return ['.css', '.scss', '.sass']
    .filter((name) => extensions.has(name))
    .map((name) => `**/*${name}`);
}
