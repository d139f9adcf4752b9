import { describe, expect, test } from 'vitest';
import { directImports, library } from '../../src/server/library/index.ts';
import { expectStyle, openPage } from '../support/browser.js';
import { createProject } from '../support/project.js';
import { build as buildVite, readAll, RED, startDev } from '../vite/support.js';
import { createConsumer, createLibrary, libraryConfig, openBuilt } from './builds.js';
import { build, BUNDLERS, manifestOf } from './support.js';

const HELPERS = {
  'lib/define.js': `export function define(name, type) { customElements.define(name, type); return type; }`,
  'lib/make.js': `import { memo } from 'react'; export const make = (name) => memo(() => name);`,
  'lib/index.js': `export { make } from './make.js';`,
  'lib/registry.js': `export const registry = {};`,
};

/** Each is the code of a module that also has `export class A {}`. */
const WITH_EFFECTS = {
  define: `customElements.define('x-a', A);`,
  guarded: `if (!customElements.get('x-a')) customElements.define('x-a', A);`,
  optional: `globalThis.customElements?.define('x-a', A);`,
  staticBlock: `export class B { static { customElements.define('x-b', this); } }`,
  staticField: `export class B { static tag = customElements.define('x-b', this); }`,
  helper: `import { define } from '../lib/define.js'; export default define('x-a', A);`,
  localHelper: `const start = () => addEventListener('click', A); export const started = start();`,
  iife: `export const b = (() => { document.title = 'a'; })();`,
  callback: `export const b = ['x-a'].map((name) => customElements.define(name, A));`,
  namedCallback: `import { define } from '../lib/define.js'; export const b = ['x-a'].map(define);`,
  argument: `export const b = /* @__PURE__ */ String(customElements.define('x-a', A));`,
  global: `window.A = A;`,
  alias: `const scope = globalThis; scope.A = A;`,
  lateAlias: `let scope = {}; scope = window; scope.A = A;`,
  givenAlias: `const find = () => window; find().A = A;`,
  prototype: `Element.prototype.toA ??= () => new A();`,
  foundPrototype: `const base = Object.getPrototypeOf(HTMLElement.prototype); base.toA = 1;`,
  assign: `Object.assign(window, { A });`,
  registry: `import { registry } from '../lib/registry.js'; registry.a = A;`,
  constructed: `class B { constructor() { window.b = this; } } export const b = new B();`,
  unknown: `import { install } from 'other'; export const b = install(A);`,
  recursive: `const loop = (n) => n ? loop(n - 1) : fetch('/'); export const b = loop(1);`,
  polyfill: `import 'other/polyfill';`,
  reexport: `export { Badge } from 'other/badge';`,
  importer: `import { A as Base } from './define.js'; export const make = () => new Base();`,
};

const HARMLESS = {
  later: `export function start() { customElements.define('x-a', A); }`,
  lazy: `export const load = () => import('./define.js');`,
  instance: `export class B extends A { id = window.count++; static kind = 'b'; static { this.size = 1; } }`,
  values: `export const b = [Symbol('b'), new Map(), Object.freeze({}), 'a b'.split(' ').map((x) => x + 1)];`,
  members: `A.displayName = 'A'; A.prototype.size = 1; export default Object.assign(A, { B: 1 });`,
  react: `import React, { forwardRef } from 'react'; export const B = forwardRef(() => fetch('/'));
    B.displayName = 'B'; export const Context = React.createContext();`,
  vue: `import { defineComponent } from 'vue'; export default defineComponent({ setup() { fetch('/'); } });`,
  lit: `import { css } from 'lit'; export class B { static styles = css\`p {}\`; }`,
  marked: `import { install } from 'other'; export const b = /* é → */ /* @__PURE__ */ install(A);`,
  factory: `import { make } from '../lib/index.js'; export const B = make('b');`,
  styled: `import 'other/look.css';`,
};

const external = [/^(?:react|vue|lit|other)\b/];
const listed = (project) =>
  manifestOf(project).sideEffects.flatMap((file) => /^\.\/dist\/(\w+)\.js$/.exec(file)?.[1] ?? []);

test.each(BUNDLERS)('%s: a module is droppable only where that is safe', async (bundler) => {
  const modules = Object.entries({ ...WITH_EFFECTS, ...HARMLESS }).map(([name, code]) => [
    `src/${name}.js`,
    `export class A {}\n${code}`,
  ]);
  const project = createProject({ ...HELPERS, ...Object.fromEntries(modules) });
  await build(bundler, project, { plugins: [library({ exports: true })], external });
  expect(listed(project).sort()).toEqual(Object.keys(WITH_EFFECTS).sort());
  expect(manifestOf(project).sideEffects).toContain('./dist/define.cjs');
});

test.each(['vite', 'vite7', 'rolldown'])(
  '%s: TypeScript, JSX and JSON are read',
  async (bundler) => {
    const project = createProject({
      'tsconfig.json':
        '{ "compilerOptions": { "experimentalDecorators": true, "jsx": "react-jsx" } }',
      'lib/data.json': '{ "a": 1, "b": 2 }',
      'src/decorated.ts': `import { customElement } from 'lit/decorators.js';
      @customElement('x-a') export class A {}`,
      'src/typed.ts': `import data from '../lib/data.json'; export type { B } from 'other';
      export enum Size { Small } export const a = Object.freeze(<object>data) as object;`,
      'src/view.tsx': `export const icon = <i />; export const View = (): unknown => icon;`,
    });
    await build(bundler, project, {
      entry: ['src/*'],
      plugins: [library({ exports: true })],
      external,
    });
    expect(listed(project)).toEqual(['decorated']);
  },
);

describe.each(['import', 'js'])('with delivery %s', (delivery) => {
  test('an app gets the elements that it imports, and no unused component or its CSS', async () => {
    const component = (name) =>
      `import './${name}.css'; export const ${name} = () => '${name} code';`;
    const ui = createLibrary({
      'src/badge.js': `import './badge.css'; export class Badge extends HTMLElement {}
        customElements.define('ui-badge', Badge);`,
      'src/badge.css': 'ui-badge:defined { color: red }',
      'src/used.js': component('used'),
      'src/used.css': '.used { top: 0 }',
      'src/spare.js': `${component('spare')} export { default as sheet } from './spare.css?sheet';`,
      'src/spare.css': '.spare { top: 0 }',
      'src/index.js': ['badge', 'used', 'spare']
        .map((name) => `export * from './${name}.js';`)
        .join(''),
    });
    const plugins = [library({ exports: true })];
    await buildVite(ui, libraryConfig(['src/*.js'], ['es'], { options: { delivery }, plugins }));

    const show = `document.body.innerHTML = '<ui-badge>a</ui-badge>';`;
    const named = `import { used } from 'ui'; document.title = used(); ${show}`;
    for (const main of [`import 'ui/badge'; ${show}`, `import 'ui'; ${show}`, named]) {
      const app = createConsumer(ui, { 'main.js': main });
      await expectStyle(await openBuilt(app), 'ui-badge').toBe(RED);
      expect(readAll(app, '')).not.toContain('spare');
    }

    // Who asks for direct imports gets only the module that has the name.
    const app = createConsumer(ui, { 'main.js': named });
    const config = { options: false, plugins: [directImports({ library: 'ui' })] };
    const page = await openPage((await startDev(app, config)).url);
    await expect.poll(() => page.title()).toBe('used code');
    expect(await page.evaluate(() => !!customElements.get('ui-badge'))).toBe(false);
  });
});
