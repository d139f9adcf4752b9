import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';

export const CHECKOUT = fileURLToPath(new URL('../..', import.meta.url));

/**
 * A folder that lasts for one test. `files` maps paths to contents. `packages` are linked into its
 * node_modules from the checkout's: a name, `[name, installedName]`, or 'styleroots' itself.
 */
export function createProject(files = {}, { packages = [] } = {}) {
  const root = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), 'styleroots-')));
  onTestFinished(() => fs.rmSync(root, { recursive: true, force: true, maxRetries: 5 }));

  const path = (name) => join(root, name);
  const prepare = (name) => {
    fs.mkdirSync(dirname(path(name)), { recursive: true });
    return path(name);
  };
  const project = {
    root,
    path,
    read: (name) => fs.readFileSync(path(name), 'utf8'),
    exists: (name) => fs.existsSync(path(name)),
    write: (name, content) => fs.writeFileSync(prepare(name), content),
    remove: (name) => fs.rmSync(path(name), { recursive: true }),
    link: (name, target) => fs.symlinkSync(target, prepare(name), 'junction'),
    replace(name, from, to) {
      const text = project.read(name);
      if (!text.includes(from)) throw new Error(`${name} does not contain ${from}`);
      project.write(name, text.replace(from, to));
    },
    /** The files below a folder, relative to it and sorted. */
    list: (folder) =>
      fs
        .readdirSync(path(folder), { recursive: true })
        .filter((name) => fs.statSync(join(path(folder), name)).isFile())
        .map((name) => name.replaceAll('\\', '/'))
        .sort(),
  };

  const manifest = JSON.stringify({ name: 'app', version: '1.0.0', type: 'module' });
  for (const [name, content] of Object.entries({ 'package.json': manifest, ...files })) {
    project.write(name, content);
  }
  for (const entry of packages) {
    const [name, installed = name] = [entry].flat();
    const target = name === 'styleroots' ? CHECKOUT : join(CHECKOUT, 'node_modules', installed);
    project.link(`node_modules/${name}`, target);
  }
  return project;
}
