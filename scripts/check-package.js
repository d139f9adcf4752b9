// Packs the package as it would be published, and checks its contents, its manifest, its types
// and its installs.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { checkInstalls } from './check-install.js';

const WANTED =
  /^(?:dist\/.*\.(?:js|d\.ts)|types(?:\.ts\d)?\.d\.ts|package\.json|(?:README|CHANGELOG)\.md|LICENSE)$/;

const folder = mkdtempSync(join(tmpdir(), 'styleroots-pack-'));
try {
  const report = execFileSync('npm', ['pack', '--json', '--silent', '--pack-destination', folder]);
  const [{ filename, files }] = JSON.parse(report);
  const strays = files.map(({ path }) => path).filter((path) => !WANTED.test(path));
  if (strays.length > 0) throw new Error(`Users do not need these files: ${strays.join(', ')}`);

  const tarball = join(folder, filename);
  execFileSync('npx', ['publint', 'run', '--strict', tarball], { stdio: 'inherit' });
  // The package is ES modules only; Node's `require` loads those from 20.19 on.
  execFileSync('npx', ['attw', '--profile', 'esm-only', tarball], { stdio: 'inherit' });
  checkInstalls(tarball);
} finally {
  rmSync(folder, { recursive: true });
}
