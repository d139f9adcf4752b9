// `npm install` with no network: tarballs are unpacked, and other packages linked from the checkout.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { afterAll } from 'vitest';
import { CHECKOUT } from '../support/project.js';

const manifestIn = (folder) => JSON.parse(fs.readFileSync(join(folder, 'package.json'), 'utf8'));

let packed;
afterAll(() => packed && fs.rmSync(dirname(packed), { recursive: true }));

/** Packs a copy with no scripts, since `prepare` would empty the dist that other tests are using. */
function packCheckout() {
  const cwd = fs.mkdtempSync(join(tmpdir(), 'styleroots-pack-'));
  const manifest = { ...manifestIn(CHECKOUT), scripts: {} };
  fs.writeFileSync(join(cwd, 'package.json'), JSON.stringify(manifest));
  for (const name of manifest.files)
    fs.cpSync(join(CHECKOUT, name), join(cwd, name), { recursive: true });
  return join(cwd, execFileSync('npm', ['pack', '--silent'], { cwd, encoding: 'utf8' }).trim());
}

function link(target, path) {
  fs.mkdirSync(dirname(path), { recursive: true });
  fs.symlinkSync(target, path);
  return path;
}

const linkPackage = (folder, name) =>
  link(join(CHECKOUT, 'node_modules', name), join(folder, 'node_modules', name));

/** The package can then import only what it declares, and what the project has. */
function unpack(folder, tarball) {
  const { name, dependencies = {} } = JSON.parse(
    execFileSync('tar', ['-xzOf', tarball, 'package/package.json']),
  );
  const home = join(folder, 'node_modules', name);
  fs.mkdirSync(home, { recursive: true });
  execFileSync('tar', ['-xzf', tarball, '-C', home, '--strip-components=1']);
  for (const dependency of Object.keys(dependencies)) linkPackage(home, dependency);
  return home;
}

function add(folder, wanted) {
  if (wanted === 'styleroots') return unpack(folder, (packed ??= packCheckout()));
  if (wanted.endsWith('.tgz')) return unpack(folder, resolve(folder, wanted));
  return linkPackage(folder, wanted);
}

/** `words` are what follows `npm install`. */
export function install(folder, words) {
  const manifest = manifestIn(folder);
  const field = words.includes('-D') ? 'devDependencies' : 'dependencies';
  for (const wanted of words.filter((word) => word !== '-D')) {
    const home = add(folder, wanted);
    const { name, version, bin = {} } = manifestIn(home);
    manifest[field] = { ...manifest[field], [name]: `^${version}` };
    for (const [command, file] of Object.entries(bin))
      link(join(home, file), join(folder, 'node_modules/.bin', command));
  }
  fs.writeFileSync(join(folder, 'package.json'), `${JSON.stringify(manifest, null, 2)}\n`);
}
