// The guides that are a few files and no steps, run as they are written.
import { chromium } from 'playwright-core';
import { expect, onTestFinished, test } from 'vitest';
import { launchOptions } from '../../scripts/chromium.js';
import { expectStyle, forbidReload, styleOf, stylesOf } from '../support/browser.js';
import {
  BLACK,
  BLUE,
  build,
  createApp,
  GREEN,
  html,
  openApp,
  serveFolder,
} from '../vite/support.js';
import { filesUnder } from './reader.js';

const configOf = (project) => ({ options: false, configFile: project.path('vite.config.js') });

test.each([
  ['Vue', ['vue', '@vitejs'], { 'src/Counter.vue': ['green', 'blue'] }],
  [
    'Svelte',
    ['svelte', '@sveltejs'],
    { 'src/counter.scss': ['green', 'blue'], 'src/Counter.svelte': ['8px', '9px'] },
  ],
])(
  "%s's custom element has its CSS inside, and an edit keeps its state",
  async (name, packages, edits) => {
    const files = filesUnder('custom-elements.md', name);
    const index = html('<button id="own"></button><my-counter></my-counter>', '', '/src/main.js');
    const project = createApp({ ...files, 'index.html': index }, packages);
    let page;
    for (const mode of ['link', 'dev']) {
      page = await openApp(mode, project, configOf(project));
      await expectStyle(page, 'my-counter button').toBe(GREEN);
      expect([await styleOf(page, '#own'), page.errors]).toEqual([BLACK, []]);
    }

    await page.getByText('Count: 0').click();
    const expectNoReload = await forbidReload(page);
    for (const [file, [from, to]] of Object.entries(edits)) {
      await page.save(file, files[file].replace(from, to));
      await expect
        .poll(() => stylesOf(page, 'my-counter button', 'color', 'padding'))
        .toContain(to === 'blue' ? BLUE : to);
    }
    expect(await page.locator('my-counter button').textContent()).toBe('Count: 1');
    await expectNoReload();
  },
);

test("an extension's content script is styled on a page with a strict policy", async () => {
  const project = createApp({
    ...filesUnder('extension.md', 'Write it'),
    'site/index.html': '<!doctype html><link rel="stylesheet" href="site.css"><h1>A site</h1>',
    'site/site.css': 'html { font-size: 62.5% }',
  });
  await build(project, configOf(project));
  const { url } = await serveFolder(project, 'site', '/', {
    'content-security-policy': "default-src 'self'",
  });
  const options = await launchOptions();
  const context = await chromium.launchPersistentContext(project.path('profile'), {
    ...options,
    args: [...options.args, `--load-extension=${project.path('dist')}`],
    ignoreDefaultArgs: ['--disable-extensions'],
  });
  onTestFinished(() => context.close());
  const page = await context.newPage();
  await page.goto(url);
  await expectStyle(page, 'p', 'background-color').toBe(GREEN);
  expect([await styleOf(page, 'p', 'padding'), await styleOf(page, 'body', 'margin')]).toEqual([
    '16px',
    '8px',
  ]);
});
