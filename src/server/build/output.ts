import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { isInside } from '../compile/support/paths.ts';
import { messageOf, StyleError } from '../compile/errors/style-error.ts';
import { filesIn, type Manifest, MANIFEST_NAME, readManifest } from './manifest.ts';

/**
 * Hashed files cannot clash with the previous build's, so that build stays whole until the manifest
 * is replaced, in one step. Only files that the old manifest lists are ever deleted.
 */
export function writeOutput(
  outDir: string,
  files: Map<string, string | Buffer>,
  manifest: Manifest,
): void {
  const manifestFile = path.join(outDir, MANIFEST_NAME);
  const previous = fs.existsSync(manifestFile) ? filesIn(readManifest(outDir)) : new Set<string>();
  try {
    for (const [name, content] of files) writeAtomically(path.join(outDir, name), content);
    writeAtomically(manifestFile, `${JSON.stringify(manifest, null, 2)}\n`);
  } catch (error) {
    throw new StyleError('config', `The output cannot be written: ${messageOf(error)}`, {
      file: outDir,
    });
  }
  for (const name of previous) {
    const file = path.join(outDir, name);
    if (!files.has(name) && isInside(outDir, file)) fs.rmSync(file, { force: true });
  }
}

function writeAtomically(file: string, content: string | Buffer): void {
  const temporary = `${file}.${randomUUID()}.tmp`;
  fs.mkdirSync(path.dirname(file), { recursive: true });
  try {
    fs.writeFileSync(temporary, content);
    fs.renameSync(temporary, file);
  } finally {
    fs.rmSync(temporary, { force: true });
  }
}
