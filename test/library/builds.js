// Builds with the real plugin, and the apps that consume what they wrote.
import fs from 'node:fs';
import { openPage } from '../support/browser.js';
import { createProject } from '../support/project.js';
import { build, configFor, html, serveFolder } from '../vite/support.js';

export const VITES = ['vite', 'vite7'];

export async function inProduction(work) {
  const before = process.env.NODE_ENV;
  process.env.NODE_ENV = 'production';
  try {
    return await work();
  } finally {
    process.env.NODE_ENV = before;
  }
}

export const buildWith = (vite, project, config) =>
  inProduction(async () => (await import(vite)).build(configFor(project, config)));

/** The package `ui`. `manifest` adds to its package.json. */
export const createLibrary = (files, manifest, packages = []) =>
  createProject(
    {
      'package.json': JSON.stringify({ name: 'ui', version: '1.0.0', type: 'module', ...manifest }),
      ...files,
    },
    { packages: ['styleroots', ...packages] },
  );

/** A config that writes `[name].js` for es, and `[name].<format>.js` or `[name].cjs` otherwise. */
export function libraryConfig(entry, formats, { build: more, ...config } = {}) {
  const endings = { es: 'js', cjs: 'cjs' };
  const fileName = (format, name) => `${name}.${endings[format] ?? `${format}.js`}`;
  return {
    ...config,
    build: { ...more, lib: { entry, formats, name: 'ui', fileName, ...more?.lib } },
  };
}

/** An app with a copy of the library's package.json and output in its node_modules. */
export function createConsumer(library, files, packages = []) {
  const app = createProject({ 'index.html': html(), ...files }, { packages });
  for (const name of ['package.json', 'dist'])
    fs.cpSync(library.path(name), app.path(`node_modules/ui/${name}`), { recursive: true });
  return app;
}

/** Builds an app with Vite, by default without our plugin, and opens it. */
export async function openBuilt(app, config) {
  await build(app, { options: false, ...config });
  return openPage((await serveFolder(app)).url);
}

/** Source of a module whose `show()` adds an element with this id and these classes. */
export const showing = (id, classes = '""') =>
  `export function show() {
    document.body.append(Object.assign(document.createElement('p'), { id: '${id}', className: ${classes} }));
  }`;

/** Two components that compose one base. Where the base comes late or twice, `a` is 32px. */
export const PARTS = {
  'src/base.module.scss': '.base { font-size: 32px; top: 1px }',
  'src/a.module.scss':
    '.a { composes: base from "./base.module.scss"; font-size: 14px; color: red }',
  'src/b.module.scss': '.b { composes: base from "./base.module.scss"; color: blue }',
  'src/a.js': `import classes, { a } from './a.module.scss'; export const name = a; ${showing('a', 'classes.a')}`,
  'src/b.js': `import { b } from './b.module.scss'; export const name = b; ${showing('b', 'name')}`,
  'src/index.js': `export { show as showA, name as a } from './a.js';
    export { show as showB, name as b } from './b.js';`,
};
