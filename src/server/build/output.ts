import fs from 'node:fs';
import path from 'node:path';
import { DECLARATION_ATTRIBUTE } from '../../shared/themes.ts';
import { isInside } from '../compile/support/paths.ts';
import { messageOf, StyleError } from '../compile/errors/style-error.ts';
import { writeAtomically } from '../emit/atomic-write.ts';
import {
  filesIn,
  type Manifest,
  MANIFEST_NAME,
  readManifest,
  THEME_TAGS_NAME,
} from './manifest.ts';

/**
 * Writes the files and then the manifest, and deletes what only the old manifest listed. Hashed
 * names cannot clash, so the previous build keeps working until its manifest is replaced.
 */
export async function writeOutput(
  outDir: string,
  files: Map<string, string | Buffer>,
  manifest: Manifest,
): Promise<void> {
  const manifestFile = path.join(outDir, MANIFEST_NAME);
  const old = fs.existsSync(manifestFile) ? readManifest(outDir) : undefined;
  const previous = old ? [...filesIn(old), ...(old.themes ? [THEME_TAGS_NAME] : [])] : [];
  if (manifest.themes && !old?.themes) refuseToReplace(path.join(outDir, THEME_TAGS_NAME));
  try {
    for (const [name, content] of files) await writeAtomically(path.join(outDir, name), content);
    await writeAtomically(manifestFile, `${JSON.stringify(manifest, null, 2)}\n`);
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

function refuseToReplace(file: string): void {
  if (!fs.existsSync(file) || fs.readFileSync(file, 'utf8').includes(DECLARATION_ATTRIBUTE)) return;
  const reason = 'The build would replace this file, which styleroots did not write.';
  throw new StyleError('config', reason, { file });
}
