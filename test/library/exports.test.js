import { statSync } from 'node:fs';
import { compileString, NodePackageImporter } from 'sass-embedded';
import { describe, expect, test } from 'vitest';
import { checkExports } from '../../src/server/library/check.ts';
import { library } from '../../src/server/library/index.ts';
import { createProject } from '../support/project.js';
import { build, BUNDLERS, importCss, inFolder, manifestOf, node, UI } from './support.js';

const plugins = (options) => [library({ exports: true, ...options }), importCss()];
const withManifest = (fields) => ({
  ...UI,
  'package.json': JSON.stringify({ name: 'ui', version: '1.0.0', type: 'module', ...fields }),
});

/** Loads the library both ways. Each format has one counter, whichever entry reaches it. */
const USE = `
  (async () => {
    for (const load of [(name) => import(name), require]) {
      const { Button, Card } = await load('ui');
      (await load('ui/count')).count();
      await (await load('ui/lazy')).load();
      console.log(Button(), Card(), (await load('ui/card')).default === Card);
      try { (await load('ui/button')).fail(); } catch (error) { console.log(error.stack.split('\\n')[1]); }
    }
  })();`;

async function expectNodeToLoad(project) {
  const lines = (await node(project, '--enable-source-maps', '-e', USE)).split('\n');
  const once = ['base button2 base card true', expect.stringMatching(/src.button\.js:6:13/)];
  expect(lines).toEqual([...once, ...once]);
}

/** The CSS that a stock Vite build of `code` ships. */
async function cssOfConsumer(project, code, options) {
  const app = createProject({ 'main.js': code });
  app.link('node_modules/ui', project.root);
  const { output } = await (
    await import('vite')
  ).build({
    root: app.root,
    logLevel: 'silent',
    ssr: { noExternal: true },
    build: { write: false, rollupOptions: { input: app.path('main.js') }, ...options },
  });
  const css = output
    .filter(({ fileName }) => fileName.endsWith('.css'))
    .map(({ source }) => source);
  return css
    .join('')
    .match(/\.[a-z]+/g)
    ?.sort();
}

describe.each(BUNDLERS)('%s', (bundler) => {
  test('Node loads the package without CSS, and bundlers get the CSS they use', async () => {
    const project = createProject(UI);
    await build(bundler, project, { plugins: plugins(), sourcemap: true });

    const { exports, sideEffects } = manifestOf(project);
    expect(Object.keys(exports)).toEqual([
      '.',
      './button',
      './card',
      './count',
      './lazy',
      './style.css',
    ]);
    expect(Object.entries(exports['./card'])).toEqual([
      ['module', './dist/card/index.js'],
      ['node', { import: './dist/card/index.node.js', require: './dist/card/index.node.cjs' }],
      ['import', './dist/card/index.js'],
      ['require', './dist/card/index.cjs'],
      ['default', './dist/card/index.js'],
    ]);
    expect(exports['./count']).not.toHaveProperty('node');
    expect(sideEffects).toEqual(['**/*.css']);
    expect((await checkExports({ packageJson: project.path('package.json') })).problems).toEqual(
      [],
    );

    await expectNodeToLoad(project);
    const code = "import { Button } from 'ui'; console.log(Button());";
    expect(await cssOfConsumer(project, code)).toEqual(['.base', '.button']);
    expect(await cssOfConsumer(project, code, { ssr: true, ssrEmitAssets: true })).toEqual([
      '.base',
      '.button',
    ]);
  });

  test('works in a CommonJS package, with preserved modules and inline maps', async () => {
    const project = createProject(withManifest({ type: 'commonjs' }));
    const output = { preserveModules: true };
    await build(bundler, project, { plugins: plugins().reverse(), output, sourcemap: 'inline' });
    expect(manifestOf(project).exports['./button']).toMatchObject({
      import: './dist/button.mjs',
      require: './dist/button.js',
    });
    await expectNodeToLoad(project);
  });

  test("keeps a barrel's own CSS and an entry without exports alive", async () => {
    const project = createProject({
      ...UI,
      'src/index.js': `import './reset.css';\n${UI['src/index.js']}`,
      'src/reset.css': '.reset { margin: 0 }',
      'src/theme.js': "import './theme.css';",
      'src/theme.css': '.theme { margin: 1px }',
      'src/types.js': 'export {};',
    });
    await build(bundler, project, { plugins: plugins() });
    const code = "import 'ui/theme'; import { Button } from 'ui'; console.log(Button());";
    expect(await cssOfConsumer(project, code)).toEqual(['.base', '.button', '.reset', '.theme']);
    expect(manifestOf(project).sideEffects.join()).not.toContain('types');
  });

  test.each(['transform', 'outputOptions', 'renderChunk', 'generateBundle', 'writeBundle'])(
    'a failure in %s leaves package.json alone',
    async (hook) => {
      const project = createProject(UI);
      const failing = {
        name: 'failing',
        [hook](...args) {
          if (hook === 'transform' || args.some((arg) => arg?.format === 'cjs'))
            throw new Error('Broken');
        },
      };
      const config = { plugins: [...plugins(), failing] };
      await expect(build(bundler, project, config)).rejects.toThrow('Broken');
      expect(project.read('package.json')).toBe(UI['package.json']);
    },
  );

  test('the sideEffects of one build do not make the next one drop code', async () => {
    const project = createProject({
      'src/a.js': "import '../lib/setup.js'; export default 1;",
      'lib/setup.js': 'globalThis.isSetUp = true;',
    });
    for (const _ of ['first', 'second']) {
      await build(bundler, project, { plugins: plugins(), formats: ['es'] });
      expect(manifestOf(project).sideEffects).toEqual(['./dist/a.js']);
      expect(project.read('dist/a.js')).toContain('isSetUp');
    }
  });

  test('a build that writes nothing leaves package.json alone', async () => {
    const project = createProject(UI);
    await build(bundler, project, { plugins: plugins(), write: false });
    expect(project.read('package.json')).toBe(UI['package.json']);
  });
});

async function watch(bundler) {
  const tool = await import(bundler);
  const [entry, formats] = [['src/*.js'], ['es', 'cjs']];
  if (bundler.startsWith('vite')) {
    const build = { lib: { entry, formats }, watch: {} };
    return tool.build({ logLevel: 'silent', plugins: plugins(), build });
  }
  const output = formats.map((format) => ({ format, dir: 'dist' }));
  const watcher = tool.watch({ input: entry, output, plugins: plugins() });
  watcher.on('event', (event) => event.result?.close());
  return watcher;
}

test.each(BUNDLERS)('%s in watch mode keeps both formats in step', async (bundler) => {
  const project = createProject(UI);
  const conditions = () => Object.keys(manifestOf(project).exports?.['./count'] ?? {});
  const save = () => project.write('src/count.js', `import './button.css'; ${UI['src/count.js']}`);
  await inFolder(project.root, async () => {
    const watcher = await watch(bundler);
    try {
      await expect.poll(conditions).toEqual(['module', 'import', 'require', 'default']);
      // Saved until seen, as a watcher does not say when it is ready.
      await expect
        .poll(() => conditions().includes('node') || save(), { interval: 500 })
        .toBe(true);
      expect(conditions()).toEqual(['module', 'node', 'import', 'require', 'default']);
    } finally {
      await watcher.close();
    }
  });
});

test("the author's own treeshake.moduleSideEffects holds", async () => {
  const project = createProject({
    'src/a.js': "import '../lib/setup.js'; export default 1;",
    'lib/setup.js': 'globalThis.isSetUp = true;',
  });
  const options = (input) => ({ ...input, treeshake: { moduleSideEffects: false } });
  const author = { name: 'author', options: { order: 'pre', handler: options } };
  await build('rollup', project, { plugins: [author, ...plugins()] });
  expect(project.read('dist/a.js')).not.toContain('isSetUp');
});

test('follows the sources, and keeps formatting and what is written by hand', async () => {
  const byHand = [
    '"./later": { "import": "./dist/later.js", "require": "./dist/later.cjs" }',
    '"./lazy": "./dist/lazy.js"',
    '"./own/*": null',
    '"./copied": { "sass": "./dist/_copied.scss" }',
  ];
  const head = `\uFEFF{\r\n\t"name": "ui", "type": "module",\r\n\t"files": ["dist"],\r\n\t"sideEffects": [\r\n\t\t"./setup.js"`;
  const exports = `\r\n\t],\r\n\t"exports": {\r\n\t\t${byHand.join(',\r\n\t\t')}`;
  const project = createProject({
    ...UI,
    'package.json': `${head}${exports}\r\n\t}\r\n}`,
    'src/own/secret.js': 'export default 1;',
    'src/old.js': "import './button.css';",
  });
  const warnings = await build('rollup', project, { plugins: plugins() });
  expect(warnings).toEqual([
    expect.stringContaining('"./lazy" in package.json is written by hand'),
  ]);
  expect(project.read('package.json')).toContain('"./old": {\r\n\t\t\t"module"');

  project.remove('src/old.js');
  await build('vite', project, { plugins: plugins() });
  const text = project.read('package.json');
  expect(text.startsWith(`${head},\r\n\t\t"**/*.css"${exports},\r\n\t\t".": {`)).toBe(true);
  expect(text).not.toMatch(/old|secret|[^\r]\n/);

  const { ino } = statSync(project.path('package.json'));
  await build('vite', project, { plugins: plugins() });
  expect(statSync(project.path('package.json')).ino).toBe(ino);
});

test('drops the node condition and style.css with the last stylesheet', async () => {
  const project = createProject({
    'src/a.js': "import './a.css'; export default 1;",
    'src/a.css': 'a{}',
  });
  await build('vite', project, { plugins: plugins(), formats: ['es'] });
  expect(manifestOf(project).exports).toMatchObject({
    './a': { node: './dist/a.node.js' },
    './style.css': './dist/style.css',
  });
  project.write('src/a.js', 'export default 1;');
  await build('vite', project, { plugins: plugins(), formats: ['es'] });
  expect(manifestOf(project).exports).toEqual({
    './a': { module: './dist/a.js', import: './dist/a.js', default: './dist/a.js' },
  });
});

test("exports the CSS that Vite's own build leaves for consumers to import", async () => {
  const project = createProject(withManifest({ exports: './main.js' }));
  await build('vite', project, { plugins: [library({ exports: true })] });
  expect(manifestOf(project).exports).toMatchObject({
    '.': './main.js',
    './ui.css': './dist/ui.css',
  });
});

test.each(['rollup', 'rolldown'])(
  '%s keeps shebangs and asset URLs in chunks for Node',
  async (bundler) => {
    const project = createProject({
      'package.json': UI['package.json'],
      'src/deep/a.js': `#!/usr/bin/env node\nimport 'other/é.css'; export { default } from 'logo';`,
      'src/deep/a.node.js': 'export default "taken";',
    });
    const logo = {
      name: 'logo',
      resolveId: (id) => (id === 'logo' ? '\0logo' : null),
      load(id) {
        if (id !== '\0logo') return null;
        const asset = this.emitFile({ type: 'asset', name: 'logo.svg', source: '<svg/>' });
        return `export default import.meta.ROLLUP_FILE_URL_${asset};`;
      },
    };
    const config = { plugins: [logo, ...plugins()], external: ['other/é.css'], formats: ['es'] };
    await build(bundler, project, config);
    expect(project.read(manifestOf(project).exports['./deep/a'].node)).toMatch(/^#!/);
    const code =
      "import('ui/deep/a').then((a) => console.log(fs.readFileSync(new URL(a.default), 'utf8')))";
    expect(await node(project, '-e', code)).toBe('<svg/>');
  },
);

test('ships Sass partials for consumers to @use', async () => {
  const project = createProject({
    ...UI,
    'src/_index.scss': "@forward 'theme/colors';",
    'src/theme/_colors.scss': '$brand: teal;',
    'src/theme/_old.scss': '$old: 1;',
  });
  const config = () => ({ plugins: plugins({ sass: 'src/**/_*.scss' }) });
  await build('rolldown', project, config());
  expect(manifestOf(project).exports['./theme/old']).toEqual({ sass: './dist/theme/_old.scss' });
  project.remove('src/theme/_old.scss');
  await build('rolldown', project, config());
  expect(manifestOf(project).exports).not.toHaveProperty(['./theme/old']);

  const app = createProject();
  app.link('node_modules/ui', project.root);
  const source = "@use 'pkg:ui'; @use 'pkg:ui/theme/colors'; a { b: ui.$brand colors.$brand }";
  const importers = [new NodePackageImporter(app.root)];
  expect(compileString(source, { importers }).css).toContain('b: teal teal');
});

test.each([
  [{ output: { entryFileNames: '[name].js' } }, 'es and cjs are both written to dist/'],
  [{ output: { entryFileNames: '[name].js' }, formats: ['cjs'] }, 'tell Node otherwise'],
  [
    { entry: 'src/count.js', formats: ['iife'], output: { name: 'ui' } },
    'needs an es or cjs output',
  ],
])('rejects the output %j and leaves package.json alone', async (config, message) => {
  const project = createProject(UI);
  await expect(build('rollup', project, { plugins: plugins(), ...config })).rejects.toThrow(
    message,
  );
  expect(project.read('package.json')).toBe(UI['package.json']);
});

test('names the place of a fault in package.json before it builds', async () => {
  const project = createProject({ ...UI, 'package.json': '{\n  "name": ui\n}' });
  await expect(build('rollup', project, { plugins: plugins() })).rejects.toThrow(
    'package.json:2:11',
  );
  expect(project.exists('dist')).toBe(false);
});
