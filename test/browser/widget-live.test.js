// A widget with its sheets from Vite and from the middleware.
import { expect, test } from 'vitest';
import { expectStyle, forbidReload, openPage, styleOf } from '../support/browser.js';
import { createProject } from '../support/project.js';
import { serveProject } from '../support/server.js';
import { BLACK, BLUE, createApp, GREEN, html, openApp, readAll, RED } from '../vite/support.js';

const PAGE = '<style>html { font-size: 10px }</style><h1>page</h1><div></div>';
const CARD = '$c: red; :root { color: $c } h1 { color: $c }';
const mount = (
  sheet,
) => `const widget = createWidget(document.querySelector('div'), { sheets: [${sheet}] });
  widget.container.innerHTML = '<p>text</p><input>';`;

async function expectLiveSave(project, page) {
  await page.fill('input', 'typed');
  const expectNoReload = await forbidReload(page);
  project.replace('card.scss', 'red', 'blue');
  await expectStyle(page, 'p').toBe(BLUE);
  expect([await page.inputValue('input'), await styleOf(page, 'h1')]).toEqual(['typed', BLACK]);
  await expectNoReload();
}

test.each(['dev', 'link', 'js'])(
  '%s: a group and its lazy chunk are adapted, and stay inside',
  async (mode) => {
    const project = createApp({
      'index.html': html(PAGE),
      'card.scss': CARD,
      'lazy.scss': '$gap: 2rem; p { top: $gap; background: green } h1 { color: green }',
      'lazy.js': `import './lazy.scss';`,
      'app.js': `import './card.scss'; window.loadLazy = () => import('./lazy.js');`,
      'main.js': `import { createWidget } from 'styleroots/widget';
      import styles from './app.js?styles'; import './app.js'; ${mount('styles')}`,
    });
    const page = await openApp(mode, project);
    await expectStyle(page, 'p').toBe(RED);
    expect(await styleOf(page, 'p', 'top')).toBe('auto');
    await page.evaluate(() => window.loadLazy().then(() => {}));
    await expectStyle(page, 'p', 'background-color').toBe(GREEN);
    expect([await styleOf(page, 'p', 'top'), await styleOf(page, 'h1')]).toEqual(['32px', BLACK]);
    if (mode === 'dev') await expectLiveSave(project, page);
    expect(page.errors).toEqual([]);
  },
);

test('with no bundler, a save restyles a widget', async () => {
  const project = createProject({
    'index.html': html(PAGE),
    'card.scss': CARD,
    'main.js': `import { createWidget } from '/@styles/widget.js';
      import card from './card.scss?sheet'; ${mount('card')}`,
  });
  const page = await openPage((await serveProject(project)).origin);
  await expectStyle(page, 'p').toBe(RED);
  await expectLiveSave(project, page);
});

test('an app that uses the runtime and no widget has none of its code', async () => {
  const project = createApp({
    'index.html': html(PAGE),
    'card.scss': CARD,
    'main.js': `import card from './card.scss?sheet'; card.attach();`,
  });
  await expectStyle(await openApp('js', project), 'h1').toBe(RED);
  expect(readAll(project, '.js')).not.toContain('styleroots-shell');
});

test("with adopt: false, a shadow root's element has the sheet's source map", async () => {
  const project = createApp({
    'index.html': html(PAGE),
    'card.scss': CARD,
    'main.js': `import { configure } from 'styleroots/client';
      import { createWidget } from 'styleroots/widget';
      import card from './card.scss?sheet'; configure({ adopt: false }); ${mount('card')}`,
  });
  const page = await openApp('dev', project, { css: { devSourcemap: true } });
  await expectStyle(page, 'p').toBe(RED);
  const css = await page.locator('style[data-styleroots$="card.scss"]').textContent();
  const [, url] = /sourceMappingURL=(\S+)/.exec(css);
  const { sources } = await (await fetch(new URL(url, page.url()))).json();
  expect(sources).toEqual([expect.stringContaining('card.scss')]);
});
