import { join } from 'node:path';
import { publint } from 'publint';
import { expect, test } from 'vitest';
import { library } from '../../src/server/library/index.ts';
import { CHECKOUT, createProject } from '../support/project.js';
import { build, importCss, manifestOf, node } from './support.js';

const TSC = join(CHECKOUT, 'node_modules/typescript/bin/tsc');
const ATTW = join(CHECKOUT, 'node_modules/@arethetypeswrong/cli/dist/index.js');

const typedLibrary = (fields) => ({
  'package.json': JSON.stringify({ name: 'ui', version: '1.0.0', files: ['dist'], ...fields }),
  'tsconfig.json': JSON.stringify({
    compilerOptions: {
      module: 'preserve',
      rootDir: 'src',
      paths: { '@/*': ['./src/*'] },
      declaration: true,
      emitDeclarationOnly: true,
    },
    include: ['src'],
  }),
  'src/env.d.ts': "declare module '*.css';",
  'src/index.ts': "export * from './button'; export { default as Card } from './card';",
  'src/button.ts': `import './button.css';
    import type { Size } from './own/size.js';
    export const Button = (size: Size): string => size;`,
  'src/button.css': '.button { color: red }',
  'src/card/index.ts': `export default (size: import('../own/size').Size): string => size;`,
  'src/own/size.ts': "export type Size = 'small' | 'large';",
});
const entry = ['src/**/*.ts', '!src/own'];

async function expectSoundPackage(project, profile) {
  const { messages } = await publint({ pkgDir: project.root, level: 'warning', pack: false });
  expect(messages).toEqual([]);
  const args = ['--pack', '.', '--profile', profile, '--exclude-entrypoints', 'style.css'];
  // It exits with 1 for any problem.
  expect(await node(project, ATTW, ...args)).toContain('"ui/card"');
}

test("tsc's declarations from another folder serve both formats", async () => {
  const typesVersions = { '*': { '*': ['dist/*', 'dist/*/index.d.ts'] } };
  const project = createProject(typedLibrary({ type: 'module', typesVersions }));
  project.replace('src/button.ts', './own/size.js', '@/own/size');
  await node(project, TSC, '--outDir', 'types');
  await build('vite', project, {
    entry,
    plugins: [importCss(), library({ exports: true, declarations: 'types' })],
    vite: { resolve: { alias: { '@': project.path('src') } } },
  });
  expect(manifestOf(project).exports['./card'].types).toEqual({
    import: './dist/card/index.d.ts',
    require: './dist/card/index.d.cts',
  });
  expect(project.read('dist/button.d.cts')).toContain("from './own/size.cjs'");
  await expectSoundPackage(project, 'strict');
});

test('declarations in the output folder serve a CommonJS package with renamed entries', async () => {
  const project = createProject(typedLibrary({ type: 'commonjs' }));
  await node(project, TSC, '--outDir', 'dist');
  const transformOutputPath = (path) => path.replace('button', 'controls/button');
  const plugins = [importCss(), library({ exports: true, transformOutputPath })];
  await build('rolldown', project, { entry, plugins });
  expect(manifestOf(project).exports['./controls/button'].types).toEqual({
    import: './dist/button.d.mts',
    require: './dist/button.d.ts',
  });
  await expectSoundPackage(project, 'node16');
});

test("takes a later plugin's declarations, renews its copies, and invents none", async () => {
  const project = createProject({
    'src/a.js': 'export const a = 1;',
    'src/b.js': 'export const b = 1;',
  });
  for (const type of ['number', 'string']) {
    const dts = {
      name: 'dts',
      async closeBundle() {
        await Promise.resolve();
        project.write('dist/es/a.d.ts', `export { default as a } from './A.vue';`);
        project.write('dist/es/A.vue.d.ts', `declare const a: ${type}; export default a;`);
      },
    };
    const output = (format) => ({ dir: `dist/${format}` });
    await build('rollup', project, { plugins: [library({ exports: true }), dts], output });
    expect(project.read('dist/cjs/A.vue.d.cts')).toContain(type);
  }
  expect(project.read('dist/cjs/a.d.cts')).toContain("'./A.vue.cjs'");
  const { exports } = manifestOf(project);
  expect(exports['./a'].types).toEqual({
    import: './dist/es/a.d.ts',
    require: './dist/cjs/a.d.cts',
  });
  expect(exports['./b']).not.toHaveProperty('types');
});

test('an empty declarations folder is an error', async () => {
  const project = createProject({ 'src/a.js': 'export const a = 1;' });
  const plugins = [library({ exports: true, declarations: 'types' })];
  await expect(build('rollup', project, { plugins })).rejects.toThrow(
    'there are no declarations in',
  );
  expect(manifestOf(project)).not.toHaveProperty('exports');
});

test("the plugins fit each bundler's types", async () => {
  const source = join(CHECKOUT, 'src/server/library/index.ts');
  const project = createProject(
    {
      'use.ts': `import { componentResolver, directImports, library } from ${JSON.stringify(source)};
        const plugins = [library({ glob: { dot: true } }), directImports({ library: 'ui' })];
        plugins satisfies import('vite').Plugin[];
        plugins satisfies import('vite7').Plugin[];
        plugins satisfies import('rollup').Plugin[];
        plugins satisfies import('rolldown').Plugin[];
        componentResolver({ library: 'ui' }) satisfies import('unplugin-vue-components').ComponentResolver;`,
    },
    { packages: ['vite', 'vite7', 'rollup', 'rolldown', 'unplugin-vue-components', '@types'] },
  );
  const flags =
    '--noEmit --skipLibCheck --allowImportingTsExtensions --module nodenext --types node';
  expect(await node(project, TSC, ...flags.split(' '), 'use.ts')).toBe('');
});
