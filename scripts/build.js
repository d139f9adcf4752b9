// Compiles src/ into dist/, and bundles the server and the modules that it serves to pages.
import { spawnSync } from 'node:child_process';
import { chmodSync, rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { bundleBrowserModules, bundleServer } from './bundle.js';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
if (process.argv.includes('--clean')) rmSync('dist', { recursive: true, force: true });

const tsc = spawnSync(process.execPath, ['node_modules/typescript/bin/tsc', '--noCheck'], {
  stdio: 'inherit',
});
await Promise.all([bundleBrowserModules(), bundleServer()]);
chmodSync('dist/server/cli/main.js', 0o755);
process.exitCode = tsc.status ?? 1;
