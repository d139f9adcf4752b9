import vue from '@vitejs/plugin-vue';
import Components from 'unplugin-vue-components/vite';
import { resolveConfig } from 'vite';
import { describe, expect, onTestFinished, test } from 'vitest';
import { componentResolver, directImports, library } from '../../src/server/library/index.ts';
import { createProject } from '../support/project.js';
import { build, BUNDLERS, importCss, node, UI } from './support.js';

const external = (id) => /^(?:ui|vue)(?:\/|$)/.test(id);
const importsOf = (code) =>
  [...code.matchAll(/(?:from|import) ?["'](.+?)["']/g)].map(([, id]) => id);

async function appWithBuiltLibrary(bundler, files, sources) {
  const ui = createProject({ ...UI, ...sources });
  await build(bundler, ui, { plugins: [importCss(), library({ exports: true })] });
  const app = createProject(files, { packages: ['vue'] });
  app.link('node_modules/ui', ui.root);
  return app;
}

/** An app with a library whose file names say nothing of what is in them. */
function appWithLibrary(files, manifest = { exports: { '.': './index.js', './*': './parts/*' } }) {
  const ui = {
    'package.json': JSON.stringify({ name: 'ui', type: 'module', ...manifest }),
    'index.js': `import './parts/reset.css';
      import { b as Button } from './parts/one.js';
      export * from './parts/group.js';
      export { Hidden } from './hidden.js';
      export const version = 1;
      export { Button };`,
    'hidden.js': 'export const Hidden = 0;',
    'parts/reset.css': '',
    'parts/one.js': 'const x = 1; export { x as b };',
    'parts/group.js': `export { default as DatePicker } from './two.js'; export * from './group.js'; export const UiTag = 3;`,
    'parts/two.js': 'export default 2;',
  };
  const installed = Object.entries(ui).map(([name, text]) => [`node_modules/ui/${name}`, text]);
  return createProject({ ...files, ...Object.fromEntries(installed) });
}

describe('directImports', () => {
  const plugins = () => [directImports({ library: 'ui' })];

  test.for([
    [['u'], true],
    [['ui'], false],
  ])('with optimizeDeps.exclude %j, has Vite pre-bundle the parts: %s', async ([exclude, does]) => {
    const { root } = appWithLibrary(
      {},
      { exports: { '.': './index.js', './one': './parts/one.js' } },
    );
    const config = { root, configFile: false, plugins: plugins(), optimizeDeps: { exclude } };
    const { include = [] } = (await resolveConfig(config, 'serve')).optimizeDeps;
    expect(include.includes('ui/one')).toBe(does);
  });

  test.each(BUNDLERS)('under %s, imports each name from its own entry', async (bundler) => {
    const app = await appWithBuiltLibrary(bundler, {
      'main.js': `// é\nimport { Card as C, count } from 'ui';\nconsole.log(C(), count(), "import { Button } from 'u" + "i'".length);`,
    });
    await build(bundler, app, {
      entry: { main: 'main.js' },
      formats: ['es'],
      plugins: plugins(),
      external,
    });
    expect(importsOf(app.read('dist/main.js')).slice(0, 2)).toEqual(['ui/card', 'ui/count']);
    expect(await node(app, 'dist/main.js')).toBe("base card 1 import { Button } from 'u2");
  });

  async function transform(code, manifest) {
    const app = appWithLibrary({ 'main.ts': code }, manifest);
    let result;
    const spy = {
      name: 'spy',
      transform: (text, id) => void (id.endsWith('main.ts') && (result = text)),
    };
    const config = { entry: 'main.ts', formats: ['es'], plugins: [...plugins(), spy], external };
    await build('rolldown', app, config);
    return result;
  }

  test('reads the barrel, brings its CSS, and leaves it what has no other home', async () => {
    const code =
      "import { Button, DatePicker as D, type Props, Hidden, version as v, Typo } from 'ui';";
    expect((await transform(code)).split(/(?<=;) /)).toEqual([
      'import "ui/reset.css";',
      'import { b as Button } from "ui/one.js";',
      'import { default as D } from "ui/two.js";',
      "import { Hidden, version as v, Typo } from 'ui';",
      "import type { Props } from 'ui';",
    ]);
  });

  test('reaches any file of a package without exports', async () => {
    expect(await transform("import { Hidden } from 'ui';", { main: 'index.js' })).toContain(
      'import { Hidden } from "ui/hidden.js";',
    );
  });

  test.each([
    "import type { Button } from 'ui';",
    "import * as ui from 'ui';",
    "import { Button } from 'ui/other';",
    "// import { Button } from 'ui';",
    "export default `import { Button } from 'ui';`;",
  ])('leaves %s alone', async (code) => {
    expect(await transform(code)).toBe(code);
  });

  test.each(['vite', 'vite7'])("works in %s's development server", async (bundler) => {
    const app = await appWithBuiltLibrary('rollup', {
      'main.ts': "import { Button, type Props } from 'ui'; console.log(Button as Props);",
    });
    const server = await (
      await import(bundler)
    ).createServer({
      root: app.root,
      logLevel: 'silent',
      plugins: plugins(),
      optimizeDeps: { noDiscovery: true },
      server: { middlewareMode: true, ws: false, watch: null, preTransformRequests: false },
    });
    onTestFinished(() => server.close());
    const { code } = await server.transformRequest('/main.ts');
    expect(importsOf(code)).toEqual([expect.stringMatching(/dist\/button\.js$/)]);
  });

  test('warns of a library that is not installed', async () => {
    const app = createProject({ 'main.js': "import { a } from 'ui'; a();" });
    const config = { entry: 'main.js', formats: ['es'], plugins: plugins(), external };
    expect(await build('rollup', app, config)).toEqual([
      expect.stringContaining('"ui" is in no node_modules'),
    ]);
  });
});

describe('componentResolver', () => {
  test('auto-imports the components in use, with their CSS and no other', async () => {
    const app = await appWithBuiltLibrary('vite', {
      'App.vue': '<template><ui-card /><UiTypo /><Button /></template>',
    });
    const resolvers = [componentResolver({ library: 'ui', prefix: 'Ui', root: app.root })];
    await build('vite', app, {
      entry: 'App.vue',
      formats: ['es'],
      plugins: [vue(), Components({ resolvers, dts: false, dirs: [] })],
      external: ['vue'],
      vite: {
        build: {
          rollupOptions: { external: ['vue'], treeshake: false, output: [{ format: 'es' }] },
        },
      },
    });
    expect(
      app
        .read('dist/app.css')
        .match(/\.[a-z]+/g)
        .sort(),
    ).toEqual(['.base', '.card']);
  });

  test('finds names with and without the prefix, and no others', () => {
    const { resolve } = componentResolver({
      library: 'ui',
      prefix: 'ui-',
      root: appWithLibrary().root,
    });
    expect(resolve('UiDatePicker')).toEqual({
      from: 'ui/two.js',
      name: 'default',
      sideEffects: ['ui/reset.css'],
    });
    expect(resolve('UiTag')).toMatchObject({ from: 'ui/group.js', name: 'UiTag' });
    expect(resolve('UiHidden')).toEqual({ from: 'ui', name: 'Hidden' });
    expect(['Button', 'Ui', 'Uiversion', 'UiTypo'].filter(resolve)).toEqual([]);
  });

  test('goes by subpath in a library without a barrel', () => {
    const { root } = appWithLibrary({}, { exports: { './date-picker': './parts/two.js' } });
    expect(componentResolver({ library: 'ui', root }).resolve('DatePicker')).toEqual({
      from: 'ui/date-picker',
      name: 'default',
    });
  });

  test('leaves a library that it cannot find to the bundler, if a prefix says whose a name is', () => {
    const options = { library: 'ui', root: createProject().root };
    expect(componentResolver({ ...options, prefix: 'Ui' }).resolve('UiTag')).toEqual({
      from: 'ui',
      name: 'Tag',
    });
    expect(() => componentResolver(options).resolve('Tag')).toThrow('"ui" is not installed');
  });
});

test.each([componentResolver, directImports])('$name needs a library', (create) => {
  expect(() => create({})).toThrow('"library" must be the name of a package');
});
