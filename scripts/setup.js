// Makes a fresh clone ready: installs what is missing, then builds. With --browser, Chromium too.
import { spawnSync } from 'node:child_process';
import { statSync } from 'node:fs';
import { findChromium } from './chromium.js';

const succeeds = (command) => spawnSync(command, { shell: true, stdio: 'inherit' }).status === 0;
const modifiedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

function fail(message) {
  console.error(message);
  process.exit(1);
}

if (modifiedAt('node_modules/.package-lock.json') < modifiedAt('package-lock.json')) {
  if (!succeeds('npm ci --ignore-scripts --no-audit --no-fund')) fail('npm ci failed.');
}
if (!succeeds('node scripts/build.js --clean')) fail('The build failed.');

if (process.argv.includes('--browser') && !(await findChromium())) {
  const isRoot = process.getuid?.() === 0;
  const installed =
    (isRoot && succeeds('apt-get update && apt-get install -y chromium')) ||
    succeeds('npx playwright-core install chromium');
  if (!installed) fail('Could not install Chromium. Install it, or set CHROMIUM to its path.');
}
