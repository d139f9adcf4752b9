// The libraries of demo/libraries, built by their own scripts, packed, installed and used.
import { execFile } from 'node:child_process';
import fs from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { svelte } from '@sveltejs/vite-plugin-svelte';
import vue from '@vitejs/plugin-vue';
import { publint } from 'publint';
import Components from 'unplugin-vue-components/vite';
import { expect, test } from 'vitest';
import webpack from 'webpack';
import { componentResolver, directImports, library } from '../../../src/server/library/index.ts';
import { createConsumer, createLibrary, libraryConfig, openBuilt } from '../../library/builds.js';
import { node } from '../../library/support.js';
import { expectStyle, openPage, styleOf } from '../../support/browser.js';
import { run } from '../../support/command.js';
import { CHECKOUT, createProject } from '../../support/project.js';
import {
  backgroundWidth,
  build,
  countRules,
  html,
  readAll,
  RED,
  serveFolder,
  startDev,
} from '../support.js';

const [LEAF, SOIL] = ['rgb(46, 125, 50)', 'rgb(93, 64, 55)'];
const installed = (path) => join(CHECKOUT, 'node_modules', path);

async function npm(project, ...args) {
  // A test runner's NODE_ENV would make a development build.
  const env = { ...process.env, NODE_ENV: 'production' };
  const options = { cwd: project.root, env, shell: process.platform === 'win32' };
  return (await promisify(execFile)('npm', args, options)).stdout.trim();
}

/** Returns the path of the tarball, once it has passed the checks. */
async function publishDemo(name) {
  const source = join(CHECKOUT, 'demo/libraries', name);
  const manifest = fs.readFileSync(join(source, 'package.json'), 'utf8');
  const { peerDependencies, devDependencies } = JSON.parse(manifest);
  const packages = [...Object.keys({ ...peerDependencies, ...devDependencies }), '.bin'];
  const project = createProject({}, { packages });
  const filter = (path) => !/(?:node_modules|dist)$/.test(path);
  fs.cpSync(source, project.root, { recursive: true, filter });

  await npm(project, 'run', 'build');
  expect(project.read('package.json')).toBe(manifest);
  const tarball = project.path(await npm(project, 'pack', '--ignore-scripts', '--silent'));
  const pack = { tarball: new Uint8Array(fs.readFileSync(tarball)).buffer };
  expect((await publint({ pack, level: 'warning' })).messages).toEqual([]);
  const skipped = ['--exclude-entrypoints', 'style.css', 'styles/tokens'];
  const attw = installed('@arethetypeswrong/cli/dist/index.js');
  // It exits with 1 for any problem, but with 0 for a package with no types.
  expect(await node(project, attw, tarball, '--profile', 'node16', ...skipped)).toContain('(CJS)');
  expect(await run(project, 'check')).toMatchObject({ status: 0 });
  return tarball;
}

async function createAppWith(tarball, files, packages) {
  const app = createProject({ 'index.html': html('<main></main>'), ...files });
  await npm(
    app,
    'install',
    '--offline',
    '--ignore-scripts',
    '--legacy-peer-deps',
    '--no-audit',
    tarball,
  );
  for (const name of packages) app.link(`node_modules/${name}`, installed(name));
  return app;
}

async function openWithWebpack(app, entry = './main.js') {
  const use = ['style-loader', 'css-loader'].map(installed);
  const stats = await promisify(webpack)({
    mode: 'production',
    context: app.root,
    entry,
    output: { path: app.path('dist'), clean: true },
    optimization: { minimize: false },
    module: { rules: [{ test: /\.css$/, use }] },
  });
  expect(stats.compilation.errors).toEqual([]);
  app.write('dist/index.html', html('<main></main><script src="/main.js"></script>', '', ''));
  return openPage((await serveFolder(app)).url);
}

/** What `render` gives in plain Node, where `load` is first `import` and then `require`. */
const renderInNode = (app, render) =>
  Promise.all(
    ['(name) => import(name)', 'require'].map((load) =>
      node(app, '-e', `(async (load) => { ${render} })(${load}).then(console.log)`),
    ),
  );

test('the React library', { timeout: 180_000 }, async () => {
  const showing = (name) => `import { createElement } from 'react';
    import { createRoot } from 'react-dom/client';
    import { ${name} } from 'garden-react';
    createRoot(document.querySelector('main')).render(createElement(${name}, { title: 'Hello' }));`;
  const app = await createAppWith(await publishDemo('react'), {}, ['react', 'react-dom']);
  const expectCard = async (page) => {
    await expectStyle(page, 'h2').toBe(SOIL);
    expect(await backgroundWidth(page, 'article')).toBe(12);
    await expect.poll(() => page.locator('img').evaluate((image) => image.naturalWidth)).toBe(20);
    expect(await countRules(page, /_button_/)).toBe(0);
  };

  let className;
  for (const open of [openBuilt, openWithWebpack]) {
    app.write('main.js', showing('Button'));
    const page = await open(app);
    await expectStyle(page, 'button', 'background-color').toBe(LEAF);
    expect(await styleOf(page, 'button', 'padding')).toBe('4px 12px');
    expect(await styleOf(page, 'button', 'border-radius')).toBe('8px');
    expect(
      await page.evaluate(() =>
        document.fonts.load('1em "Garden Icons"').then(({ length }) => length),
      ),
    ).toBe(1);
    expect(readAll(app, '')).not.toContain('_card_');
    className = await page.getAttribute('button', 'class');

    app.write('main.js', showing('Card'));
    await expectCard(await open(app));
  }

  const render = `const { renderToString } = await load('react-dom/server');
    return renderToString((await load('garden-react')).Button({}));`;
  const markup = `<button type="button" class="${className}"></button>`;
  expect(await renderInNode(app, render)).toEqual([markup, markup]);

  // Nothing is tree-shaken in development.
  const plugins = [directImports({ library: 'garden-react' })];
  await expectCard(await openPage((await startDev(app, { options: false, plugins })).url));

  app.write('main.js', `import './own.scss'; import 'garden-react/style.css';`);
  app.write('own.scss', `@use 'pkg:garden-react/styles/tokens'; main { color: tokens.$leaf }`);
  await expectStyle(await openBuilt(app, { options: {} }), 'main').toBe(LEAF);
});

test('the Vue library', { timeout: 180_000 }, async () => {
  const files = {
    'main.js': `import { createApp } from 'vue'; import { Badge } from 'garden-vue';
      createApp(Badge, { count: 3 }).mount('main');`,
  };
  const app = await createAppWith(await publishDemo('vue'), files, ['vue']);
  let markup;
  for (const open of [openBuilt, openWithWebpack]) {
    const page = await open(app);
    await expectStyle(page, '.badge', 'background-color').toBe(LEAF);
    expect(readAll(app, '')).not.toContain('.notice');
    markup = await page.innerHTML('main');
  }

  const render = `const [{ h }, { renderToString }, { Badge }] =
      await Promise.all(['vue', 'vue/server-renderer', 'garden-vue'].map(load));
    return renderToString(h(Badge, { count: 3 }));`;
  const [scope] = /data-v-\w+/.exec(markup);
  const expected = `<span class="badge" ${scope}>3</span>`;
  expect(await renderInNode(app, render)).toEqual([expected, expected]);

  app.write('App.vue', '<template><garden-notice title="Hello" /></template>');
  app.write(
    'main.js',
    `import { createApp } from 'vue'; import App from './App.vue'; createApp(App).mount('main');`,
  );
  const resolvers = [
    componentResolver({ library: 'garden-vue', prefix: 'Garden', root: app.root }),
  ];
  const page = await openBuilt(app, { plugins: [vue(), Components({ resolvers, dts: false })] });
  await expectStyle(page, 'strong').toBe(SOIL);
  expect(readAll(app, '')).not.toContain('.badge');
});

test('a Svelte library', async () => {
  const component = (id, color) =>
    `<p id="${id}">text</p><style>#${id} { color: ${color} }</style>`;
  const ui = createLibrary(
    {
      'src/A.svelte': component('a', 'red'),
      'src/B.svelte': component('unused', 'blue'),
      'src/index.js': `export { default as A } from './A.svelte'; export { default as B } from './B.svelte';`,
    },
    {},
    ['svelte'],
  );
  const plugins = [svelte({ configFile: false }), library({ exports: true })];
  const config = { plugins, build: { rollupOptions: { external: [/^svelte/] } } };
  await build(ui, libraryConfig(['src/*'], ['es'], config));
  const main = `import { mount } from 'svelte'; import { A } from 'ui'; mount(A, { target: document.body });`;
  const app = createConsumer(ui, { 'main.js': main }, ['svelte']);
  await expectStyle(await openBuilt(app), '#a').toBe(RED);
  expect(readAll(app, '')).not.toContain('#unused');
});
