// examples/react-widget, in development and as one built script.
import fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { expectStyle, forbidReload, openPage, styleOf, stylesOf } from '../support/browser.js';
import { CHECKOUT, createProject } from '../support/project.js';
import { BLACK, BLUE, build, countRules, serveFolder, startDev } from '../vite/support.js';

const PACKAGES = [
  'styleroots',
  'react',
  'react-dom',
  'tailwindcss',
  '@tailwindcss',
  '@vitejs',
  'vite',
];

function copyExample() {
  const project = createProject({}, { packages: PACKAGES });
  const filter = (path) => !/(?:node_modules|dist)$/.test(path);
  fs.cpSync(join(CHECKOUT, 'examples/react-widget'), project.root, { recursive: true, filter });
  return [project, { options: false, configFile: project.path('vite.config.js') }];
}

async function expectNoLeaks(page) {
  await expectStyle(page, 'button', 'background-color').toBe('rgb(46, 125, 50)');
  expect(await stylesOf(page, 'h2', 'color', 'font-style', 'letter-spacing')).toEqual([
    BLACK,
    'normal',
    'normal',
  ]);
  expect(await stylesOf(page, 'section', 'display', 'border-top-style')).toEqual(['flex', 'solid']);
  expect(await styleOf(page, '.dark section', 'background-color')).toBe(BLACK);
  expect(await styleOf(page, 'p.flex', 'display')).toBe('block');
  expect(await styleOf(page, 'body', 'margin-top')).toBe('8px');
  expect(await countRules(page, /_tip_/)).toBe(0);
  expect(page.errors).toEqual([]);
}

test('in development nothing leaks, and edits keep the state', async () => {
  const [project, config] = copyExample();
  const page = await openPage((await startDev(project, config)).url);
  await expectNoLeaks(page);
  await page.locator('button').first().dispatchEvent('click');
  const expectNoReload = await forbidReload(page);
  project.replace('src/TipCard.module.scss', '#2e7d32', 'blue');
  await expectStyle(page, 'button', 'background-color').toBe(BLUE);
  project.replace('src/TipCard.jsx', 'text-lg', 'text-[33px]');
  await expectStyle(page, 'h2', 'font-size').toBe('33px');
  expect(await page.locator('h2').first().textContent()).toBe('Tips: 1');
  await expectNoReload();
});

test('the build is one script, and nothing leaks', async () => {
  const [project, config] = copyExample();
  await build(project, config);
  expect(project.list('dist')).toEqual(['tip-widget.iife.js']);
  const script = 'type="module" src="/src/main.jsx"';
  project.write(
    'dist/index.html',
    project.read('index.html').replace(script, 'src="tip-widget.iife.js"'),
  );
  await expectNoLeaks(await openPage((await serveFolder(project)).url));
});
