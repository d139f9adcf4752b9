import { dirname, join, relative } from 'node:path';
import { pathInside } from '../../compile/support/paths.ts';
import { findUp } from '../../compile/resolve/workspace.ts';
import type { LibraryOutput } from '../build/output.ts';
import { libraryError } from '../options.ts';
import { readPackageJson } from '../package-json.ts';

const REMEDY = 'Leave the file names to library(), or end them in .mjs and .cjs.';

/** Throws if `exports` could not point at these outputs, or Node could not load them. */
export function validateOutputs(outputs: LibraryOutput[], packageDir: string): void {
  const written = new Set<string>();
  for (const { dir, format, entries } of outputs) {
    if (pathInside(packageDir, dir) === undefined) {
      throw libraryError(`the output folder ${dir} lies outside the package in ${packageDir}.`);
    }
    for (const name of entries.values()) {
      const file = join(dir, name);
      if (written.has(file)) {
        throw libraryError(
          `es and cjs are both written to ${relative(packageDir, file)}. ${REMEDY}`,
        );
      }
      written.add(file);
    }

    const [entry] = entries.values();
    if (entry === undefined) continue;
    const file = join(dir, entry);
    if ((formatInNode(file) ?? format) !== format) {
      throw libraryError(
        `${relative(packageDir, file)} is ${format} output, but its extension and the package's ` +
          `"type" tell Node otherwise. ${REMEDY}`,
      );
    }
  }
}

/** Returns the format in which Node loads `file`, or undefined if Node would go by its syntax. */
function formatInNode(file: string): string | undefined {
  if (file.endsWith('.mjs')) return 'es';
  if (file.endsWith('.cjs')) return 'cjs';
  const { type } = readPackageJson(findUp(dirname(file), 'package.json')!).data;
  if (type === 'module') return 'es';
  return type === 'commonjs' ? 'cjs' : undefined;
}
