// Installs the package outside the checkout, in each way that users do, and runs its main jobs there.
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';

const PROJECT = new URL('install/', import.meta.url);
const NOT_SOURCE = new Set(['.git', 'node_modules', 'dist']);
const NPM = ['npm', 'install', '--no-audit', '--no-fund', '--loglevel=error'];
const PNPM = ['npx', '--yes', 'pnpm@10', 'add', '--reporter=silent'];

function checkInstall(add, source) {
  const cwd = mkdtempSync(join(tmpdir(), 'styleroots-install-'));
  const run = (command, ...args) => execFileSync(command, args, { cwd, stdio: 'inherit' });
  try {
    cpSync(PROJECT, cwd, { recursive: true });
    writeFileSync(join(cwd, 'package.json'), '{ "name": "app", "private": true }');
    run(...add, source);
    if (existsSync(join(cwd, 'node_modules/vite'))) throw new Error('Vite was installed too.');
    run(process.execPath, 'without-vite.cjs');
    run(...add, 'vite');
    run(process.execPath, 'with-vite.mjs');
    console.log(`Works after ${[...add, source].join(' ')}`);
  } finally {
    rmSync(cwd, { recursive: true });
  }
}

/** A repository of the checkout as it stands, whatever has been committed. */
function repositoryIn(folder) {
  const cwd = join(folder, 'repository');
  cpSync('.', cwd, { recursive: true, filter: (path) => !NOT_SOURCE.has(basename(path)) });
  const author = ['-c', 'user.name=check', '-c', 'user.email=check@localhost'];
  for (const args of [
    ['init', '-q'],
    ['add', '.'],
    [...author, 'commit', '-qm', 'Check'],
  ])
    execFileSync('git', args, { cwd });
  return `git+${pathToFileURL(cwd)}`;
}

export function checkInstalls(tarball) {
  checkInstall(NPM, tarball);
  checkInstall(PNPM, tarball);
  checkInstall(NPM, repositoryIn(dirname(tarball)));
}
