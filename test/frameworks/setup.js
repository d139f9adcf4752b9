import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** Packs the project once. With `STYLEROOTS_APPS`, the apps stay installed in that folder. */
export default function setup({ provide }) {
  const kept = process.env.STYLEROOTS_APPS;
  const folder = kept ?? mkdtempSync(join(tmpdir(), 'styleroots-frameworks-'));
  mkdirSync(folder, { recursive: true });
  const args = ['pack', '--ignore-scripts', '--silent', '--pack-destination', folder];
  const name = execFileSync('npm', args, { encoding: 'utf8' }).trim().split('\n').at(-1);
  provide('folder', folder);
  provide('tarball', join(folder, name));
  return () => kept ?? rmSync(folder, { recursive: true, force: true });
}
