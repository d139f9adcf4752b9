// examples/lit-library, in development, and built, installed and used by an app.
import fs from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { manifestOf, node } from '../library/support.js';
import { expectStyle, forbidReload, openPage, styleOf } from '../support/browser.js';
import { CHECKOUT, createProject } from '../support/project.js';
import { BLACK, build, GREEN, html, openApp, readAll, startDev } from '../vite/support.js';

const SOURCE = join(CHECKOUT, 'examples/lit-library');
const [LEAF, NIGHT_LEAF] = ['rgb(46, 125, 50)', 'rgb(129, 199, 132)'];
const CARD = '<garden-card heading="Fern">text</garden-card>';

function copyExample() {
  const project = createProject({}, { packages: ['styleroots', 'lit'] });
  const filter = (path) => !/(?:node_modules|dist)$/.test(path);
  fs.cpSync(SOURCE, project.root, { recursive: true, filter });
  return project;
}

const ownConfig = (project) => ({ options: false, configFile: project.path('vite.config.js') });

/** An app that has the built package in its node_modules. */
async function createAppWith(files, packages = []) {
  const library = copyExample();
  const { exports } = manifestOf(library);
  await build(library, ownConfig(library));
  expect(manifestOf(library).exports).toEqual(exports);
  const app = createProject(files, { packages: ['lit', ...packages] });
  for (const name of ['package.json', 'dist']) {
    fs.cpSync(library.path(name), app.path(`node_modules/garden-elements/${name}`), {
      recursive: true,
    });
  }
  return app;
}

test('its own page follows edits of a theme', async () => {
  const project = copyExample();
  const page = await openPage((await startDev(project, ownConfig(project))).url);
  await expectStyle(page, 'h2').toBe(LEAF);
  const expectNoReload = await forbidReload(page);
  project.replace('src/themes/light.scss', '#2e7d32', 'green');
  await expectStyle(page, 'h2').toBe(GREEN);
  await expectNoReload();
});

describe.for([
  ['without', false],
  ['with', {}],
])('in an app %s the plugin', ([, options]) => {
  test.for(['dev', 'link'])('the elements are themed, and the page is not: %s', async (mode) => {
    const files = {
      'index.html': html(`${CARD}<garden-theme-switch></garden-theme-switch><h1>app</h1>`),
      'main.js': `import './app.css'; import 'garden-elements';`,
      'app.css': 'h1, h2 { top: 1px; color: var(--leaf) }',
    };
    const app = await createAppWith(files, options ? ['styleroots'] : []);
    const page = await openApp(mode, app, { options });
    await expectStyle(page, 'h2').toBe(LEAF);
    expect(await styleOf(page, 'article', 'border-radius')).toBe('8px');
    await page.getByText('Use dark').click();
    await expectStyle(page, 'h2').toBe(NIGHT_LEAF);
    await page.reload();
    await page.getByText('Use light').waitFor();
    await expectStyle(page, 'h2').toBe(NIGHT_LEAF);

    const tops = [await styleOf(page, 'h1', 'top'), await styleOf(page, 'h2', 'top')];
    expect([tops, await styleOf(page, 'h1')]).toEqual([['1px', 'auto'], BLACK]);
    expect([await page.getAttribute('html', 'data-theme'), page.errors]).toEqual([null, []]);
  });
});

test('an app that imports one element gets only that', async () => {
  const app = await createAppWith({
    'index.html': html(CARD),
    'main.js': `import 'garden-elements/card';`,
  });
  await expectStyle(await openApp('link', app, { options: false }), 'h2').toBe(LEAF);
  expect(readAll(app, '')).not.toMatch(/garden-theme-switch|_switch_/);
});

test('plain Node renders an element with its CSS', async () => {
  const server = `import { render } from '@lit-labs/ssr';
    import { collectResult } from '@lit-labs/ssr/lib/render-result.js';
    import { html } from 'lit';
    import 'garden-elements/card';
    console.log(await collectResult(render(html\`${CARD}\`)));`;
  const app = await createAppWith({ 'server.js': server }, ['@lit-labs/ssr']);
  const page = await openPage();
  await page.setContent(await node(app, 'server.js'));
  expect(await styleOf(page, 'article', 'border-radius')).toBe('8px');
});
