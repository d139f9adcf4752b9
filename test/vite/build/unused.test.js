import vue from '@vitejs/plugin-vue';
import { describe, expect, test } from 'vitest';
import {
  buildWith,
  createLibrary,
  libraryConfig,
  PARTS,
  showing,
  VITES,
} from '../../library/builds.js';
import { expectStyle, openPage } from '../../support/browser.js';
import { BLUE, countRules, createApp, html, readAll, RED, serveFolder } from '../support.js';

const ONLY_A = {
  'index.html': html(),
  'main.js': `import { showA } from './src/index.js'; showA();`,
};
const component = (name, color) => `<template><p id="${name}" /></template>
  <style scoped lang="scss">#${name} { color: ${color} }</style>`;
const COMPONENTS = {
  'src/A.vue': component('a', 'red'),
  'src/B.vue': component('b', 'blue'),
  'src/index.js': `export { default as A } from './A.vue'; export { default as B } from './B.vue';`,
};
const mounting = (name) =>
  `import { createApp } from 'vue'; import { ${name} } from './src/index.js'; createApp(${name}).mount('body');`;

describe.each([
  ['vite', 'link'],
  ['vite', 'js'],
  ['vite7', 'link'],
])('%s, %s', (vite, delivery) => {
  const options = { delivery };

  /** Builds two pages, and checks that each has its own component's rule and not the other's. */
  async function expectOwnCss(project, [ruleA, ruleB], config) {
    project.write('one.html', html('', '', '/one.js'));
    project.write('two.html', html('', '', '/two.js'));
    const input = ['one.html', 'two.html'].map(project.path);
    await buildWith(vite, project, { ...config, options, build: { rollupOptions: { input } } });
    const { url } = await serveFolder(project);
    const page = await openPage(`${url}one.html`);
    await expectStyle(page, '#a').toBe(RED);
    expect(await countRules(page, ruleB)).toBe(0);
    await page.goto(`${url}two.html`);
    await expectStyle(page, '#b').toBe(BLUE);
    expect(await countRules(page, ruleA)).toBe(0);
  }

  test('the CSS Module of an unused export is dropped', async () => {
    const project = createApp({ ...PARTS, ...ONLY_A });
    await buildWith(vite, project, { options });
    expect(new Set(readAll(project, '').match(/\._[a-z]+_/g))).toEqual(
      new Set(['._base_', '._a_']),
    );
  });

  test('two pages that share a barrel load only their own CSS Modules', async () => {
    const project = createApp({
      ...PARTS,
      'one.js': `import { showA } from './src/index.js'; showA();`,
      'two.js': `import { showB } from './src/index.js'; showB();`,
    });
    await expectOwnCss(project, [/_a_/, /_b_/]);
  });

  test('two pages that share a barrel load only their own scoped CSS', async () => {
    const project = createApp({ ...COMPONENTS, 'one.js': mounting('A'), 'two.js': mounting('B') }, [
      'vue',
    ]);
    await expectOwnCss(project, [/#a/, /#b/], { plugins: [vue()] });
  });

  test.each([
    [undefined, ['.from-module', '.plain']],
    [['*.css', '*.scss'], null],
  ])(
    'with sideEffects: %j, the global rules of an unused export are %j',
    async (sideEffects, kept) => {
      const project = createApp({
        ...PARTS,
        ...ONLY_A,
        'package.json': JSON.stringify({ name: 'app', type: 'module', sideEffects }),
        'src/b.module.scss': '.b { top: 0 } :global(.from-module) { top: 1px }',
        'src/plain.css': '.plain { top: 2px }',
        'src/b.js': `${PARTS['src/b.js']}; import './plain.css';`,
      });
      await buildWith(vite, project, { options });
      expect(readAll(project, '').match(/\.from-module|\.plain/g)).toEqual(kept);
    },
  );
});

describe.each(VITES)('%s', (vite) => {
  test('CSS that a plugin ties to an export goes with that export', async () => {
    const project = createApp({
      'index.html': html(),
      'main.js': `import { used } from './both.js'; used();`,
      'both.js': `import './used.css'; import './unused.css';
        export const used = () => console.log(1); export const unused = () => console.log(2);`,
      'used.css': '.used { top: 0 }',
      'unused.css': '.unused { top: 0 }',
    });
    const tie = {
      name: 'tie',
      transform(code, id) {
        const [, name] = /(\w+)\.css$/.exec(id) ?? [];
        return name && { code, meta: { vite: { cssScopeTo: [project.path('both.js'), name] } } };
      },
    };
    await buildWith(vite, project, { plugins: [tie] });
    expect(readAll(project, '.css').trim()).toBe('.used{top:0}');
  });

  test('a used importer keeps its global CSS under sideEffects: false', async () => {
    const project = createApp({
      ...ONLY_A,
      'package.json': JSON.stringify({ name: 'app', type: 'module', sideEffects: false }),
      'src/plain.css': '.plain { top: 2px }',
      'src/a.js': `import './plain.css'; ${showing('a')}`,
      'src/index.js': `export { show as showA } from './a.js';`,
    });
    await buildWith(vite, project);
    expect(readAll(project, '.css')).toContain('.plain');
  });

  test('a library leaves out what none of its exports uses', async () => {
    const ui = createLibrary({ ...PARTS, 'main.js': `export { showA } from './src/index.js';` });
    await buildWith(vite, ui, libraryConfig('main.js', ['es', 'umd']));
    expect(ui.read('dist/style.css')).toContain('._a_');
    expect(readAll(ui, '')).not.toContain('_b_');
  });
});
