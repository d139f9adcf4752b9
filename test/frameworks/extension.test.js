import { chromium } from 'playwright-core';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { findChromium } from '../../scripts/chromium.js';
import { openPage, styleOf, stylesOf } from '../support/browser.js';
import { listen } from '../support/server.js';
import { RED, serveFolder } from '../vite/support.js';
import { installApp } from './support.js';

const OUTPUT = '.output/chrome-mv3';
let app;
beforeAll(async () => {
  app = await installApp('wxt');
  await app.run('wxt build');
});

async function expectStyled(page) {
  await expect
    .poll(() => stylesOf(page, '#inside', 'top', 'left', 'bottom'))
    .toEqual(['1px', '2px', '4px']);
  expect([await styleOf(page, 'h1'), await styleOf(page, '#card', 'left')]).toEqual([RED, '2px']);
}

test('WXT: the content script has its CSS file, and styles the page and a shadow root', async () => {
  const [{ css }] = JSON.parse(app.read(`${OUTPUT}/manifest.json`)).content_scripts;
  expect(css).toEqual(['content-scripts/content.css']);
  expect(app.read(`${OUTPUT}/${css[0]}`).match(/\._base_/g)).toHaveLength(1);

  const context = await chromium.launchPersistentContext('', {
    executablePath: await findChromium(),
    ignoreDefaultArgs: ['--disable-extensions'],
    args: [`--load-extension=${app.path(OUTPUT)}`, '--disable-background-networking'],
  });
  onTestFinished(() => context.close());
  const { origin } = await listen((_request, response) => {
    response.setHeader('Content-Type', 'text/html');
    response.end('<!doctype html><body></body>');
  });
  const page = await context.newPage();
  // The browser installs the extension while it starts.
  await expect
    .poll(
      async () => (
        await page.goto(origin),
        await page.waitForLoadState('networkidle'),
        page.locator('#card').count()
      ),
    )
    .toBe(1);
  await expectStyled(page);
});

test('WXT: the popup is styled', async () => {
  const { url } = await serveFolder(app, OUTPUT);
  await expectStyled(await openPage(`${url}popup.html`));
});
