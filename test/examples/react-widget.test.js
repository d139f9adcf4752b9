// examples/react-widget, in development and as one built script.
import fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { expectStyle, forbidReload, openPage, styleOf, stylesOf } from '../support/browser.js';
import { CHECKOUT, createProject } from '../support/project.js';
import { BLACK, BLUE, build, countRules, serveFolder, startDev } from '../vite/support.js';

const PACKAGES = ['styleroots', 'react', 'react-dom', '@mantine', '@vitejs', 'vite'];

function copyExample() {
  const project = createProject({}, { packages: PACKAGES });
  const filter = (path) => !/(?:node_modules|dist)$/.test(path);
  fs.cpSync(join(CHECKOUT, 'examples/react-widget'), project.root, { recursive: true, filter });
  return [project, { options: false, configFile: project.path('vite.config.js') }];
}

async function expectNoLeaks(page) {
  await expectStyle(page, 'button', 'background-color').toBe('rgb(46, 125, 50)');
  await expectStyle(page, '[scheme=dark] button', 'background-color').toBe('rgb(102, 51, 153)');
  const title = await stylesOf(page, 'h2', 'color', 'font-size', 'font-style', 'letter-spacing');
  expect(title).toEqual([BLACK, '18px', 'normal', 'normal']);
  expect(await styleOf(page, '[scheme=dark] h2')).toBe('rgb(201, 201, 201)');
  expect(await styleOf(page, 'body', 'margin-top')).toBe('8px');
  expect(await countRules(page, /_tip_/)).toBe(0);

  // This item lies outside the box that clips the widget.
  await page.getByText('Leave a tip').first().click();
  await page.getByText('Give $20').click();
  await page.getByText('Readers have given $20').waitFor();
  expect(page.errors).toEqual([]);
}

test('in development nothing leaks, and edits keep the state', async () => {
  const [project, config] = copyExample();
  const page = await openPage((await startDev(project, config)).url);
  await expectNoLeaks(page);
  const expectNoReload = await forbidReload(page);
  project.replace('src/TipCard.module.scss', '#2e7d32', 'blue');
  await expectStyle(page, 'button', 'background-color').toBe(BLUE);
  project.replace('src/TipCard.jsx', 'size="h4"', 'fz="2rem"');
  await expectStyle(page, 'h2', 'font-size').toBe('32px');
  expect(await page.locator('h2').first().textContent()).toBe('Tips: $20');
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
