import { join } from 'node:path';
import { expect, test } from 'vitest';
import { directImports } from '../../src/server/library/index.ts';
import { expectStyle, openPage } from '../support/browser.js';
import { run, startNode } from '../support/command.js';
import { CHECKOUT } from '../support/project.js';
import { listen } from '../support/server.js';
import {
  backgroundWidth,
  BLUE,
  createApp,
  html,
  openApp,
  PIXEL,
  RED,
  startDev,
} from './support.js';

async function exportsOf(css, config) {
  const { server } = await startDev(createApp({ 'a.module.scss': css }), config);
  return { ...(await server.ssrLoadModule('/a.module.scss')) };
}

test('css.modules and exportMode are obeyed', async () => {
  const modules = { localsConvention: 'camelCaseOnly', generateScopedName: 'x-[local]' };
  const css = '.foo-bar { top: 0 }';
  expect(await exportsOf(css, { css: { modules } })).toEqual({
    fooBar: 'x-foo-bar',
    default: { fooBar: 'x-foo-bar' },
  });
  expect(await exportsOf(css, { css: { modules }, options: { exportMode: 'named' } })).toEqual({
    fooBar: 'x-foo-bar',
  });
  expect(await exportsOf(css, { css: { modules: false } })).toEqual({});
});

test('Lightning CSS scopes where css.transformer asks for it', async () => {
  const css = {
    transformer: 'lightningcss',
    lightningcss: { cssModules: { pattern: 'l-[local]' } },
  };
  expect(await exportsOf('.a { top: 0 }', { css })).toMatchObject({ a: 'l-a' });
});

test('an excluded stylesheet is left to Vite', async () => {
  const project = createApp({
    'index.html': html('<p id="a"></p>'),
    'a.css': '#a { color: red }',
    'main.js': `import './a.css';`,
  });
  const page = await openApp('dev', project, { options: { exclude: [/a\.css/] } });
  await expectStyle(page, '#a').toBe(RED);
  expect(await page.locator('style[data-vite-dev-id]').count()).toBe(1);
});

test('with server.origin, a page from another server gets images and updates', async () => {
  const project = createApp({
    'dot.svg': PIXEL(3),
    'a.scss': '#a { color: red; background: url(dot.svg) }',
    'main.js': `import './a.scss';`,
  });
  let vite;
  const styles = await listen((request, response) => vite.middlewares(request, response));
  const { origin } = styles;
  ({ server: vite } = await startDev(project, {
    server: { origin, middlewareMode: true, ws: { server: styles.server } },
  }));
  const pages = await listen((_request, response) => {
    response.setHeader('Content-Type', 'text/html');
    response.end(html('<p id="a"></p>', '', `${origin}/main.js`));
  });
  const page = await openPage(pages.origin);
  expect(await backgroundWidth(page, '#a')).toBe(3);
  project.replace('a.scss', 'red', 'blue');
  await expectStyle(page, '#a').toBe(BLUE);
});

test('a restarted server goes on updating', async () => {
  const project = createApp({
    'index.html': html('<p id="a"></p>'),
    'a.scss': '#a { color: red }',
    'main.js': `import './a.scss';`,
  });
  const { server } = await startDev(project);
  await server.restart();
  const page = await openPage(`http://127.0.0.1:${server.httpServer.address().port}`);
  await expectStyle(page, '#a').toBe(RED);
  project.replace('a.scss', 'red', 'blue');
  await expectStyle(page, '#a').toBe(BLUE);
});

test.each([
  ['styleroots/types'],
  ['styleroots/types', 'vite/client'],
  ['vite/client', 'styleroots/types'],
])('types: %s %s', async (...types) => {
  const compilerOptions = {
    strict: true,
    noEmit: true,
    module: 'preserve',
    target: 'es2022',
    types,
  };
  const project = createApp(
    {
      'tsconfig.json': JSON.stringify({ compilerOptions, files: ['main.ts'] }),
      'exact.module.scss': '.title { top: 0 }',
      'main.ts': `import './a.scss';
import classes from './a.module.scss';
import sheet from './a.scss?sheet';
import url from './a.scss?url';
import text from './a.css?inline';
import exact from './exact.module.scss';
export const all: (string | undefined)[] = [classes.any, sheet.id, url, text, exact.title];
sheet.enabled = 'no';
exact.titel;`,
    },
    ['vite'],
  );
  const { server } = await startDev(project, { options: { generateSourceTypes: true } });
  await server.ssrLoadModule('/exact.module.scss');
  const { stdout } = await startNode(project.root, [
    join(CHECKOUT, 'node_modules/typescript/bin/tsc'),
  ]).ended;
  expect(stdout.match(/^\S+\(\d+/gm)).toEqual(['main.ts(8', 'main.ts(9']);
});

test('generated types go with their module', async () => {
  const project = createApp({ 'a.module.css': '.a { top: 0 }', 'b.module.css': '.b { top: 0 }' });
  const { server } = await startDev(project, { options: { generateSourceTypes: true } });
  for (const name of ['/a.module.css', '/b.module.css']) await server.ssrLoadModule(name);
  expect(project.exists('a.module.css.d.ts')).toBe(true);
  project.remove('a.module.css');
  await expect.poll(() => project.exists('a.module.css.d.ts')).toBe(false);

  await server.close();
  project.remove('b.module.css');
  project.write('c.module.css', '.c { top: 0 }');
  project.write('own.module.css.d.ts', 'export {};');
  expect((await run(project, 'types', '--check')).stderr).toContain(
    'b.module.css.d.ts has no module',
  );
  await run(project, 'types');
  expect(['b', 'c', 'own'].map((name) => project.exists(`${name}.module.css.d.ts`))).toEqual([
    false,
    true,
    true,
  ]);
});

test('directImports has Vite pre-bundle the modules that it will import', async () => {
  const exports = { '.': './index.js', './a': './a.js' };
  const project = createApp({
    'node_modules/ui/package.json': JSON.stringify({ name: 'ui', type: 'module', exports }),
    'node_modules/ui/index.js': `export { a } from './a.js';`,
    'node_modules/ui/a.js': 'export const a = 1;',
  });
  const { server } = await startDev(project, { plugins: [directImports({ library: 'ui' })] });
  await expect
    .poll(() => Object.keys(server.environments.client.depsOptimizer.metadata.optimized))
    .toEqual(['ui/a']);
});
