import { chromium } from 'playwright-core';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { findChromium } from '../../scripts/chromium.js';
import { openPage, stylesOf } from '../support/browser.js';
import { listen } from '../support/server.js';
import { RED, serveFolder } from '../vite/support.js';
import { expectNoWorse } from './oracle.js';
import { installApps, onBoth } from './support.js';

const OUTPUT = '.output/chrome-mv3';
const LOOKS = { 'Title color': RED, 'card top': '1px', 'card left': '2px' };
let apps;
beforeAll(async () => {
  apps = await installApps('wxt');
  await onBoth(apps, (app) => app.run('wxt build'));
});

const expectStyledWidget = (page) =>
  expect
    .poll(() => stylesOf(page, '#inside', 'top', 'left', 'bottom'))
    .toEqual(['1px', '2px', '4px']);

/** Opens a URL in a browser that has the app as an extension, once its content script runs there. */
async function openWithExtension(app, url) {
  const context = await chromium.launchPersistentContext('', {
    executablePath: await findChromium(),
    ignoreDefaultArgs: ['--disable-extensions'],
    args: [`--load-extension=${app.path(OUTPUT)}`, '--disable-background-networking'],
  });
  onTestFinished(() => context.close());
  const page = await context.newPage();
  const countCards = async () => {
    await page.goto(url, { waitUntil: 'networkidle' });
    return page.locator('#card').count();
  };
  // The browser installs the extension while it starts.
  await expect.poll(countCards).toBe(1);
  return page;
}

test('WXT: the content script has its CSS file, and styles the page and a shadow root', async () => {
  const { ours, alone } = await onBoth(
    apps,
    (app) => JSON.parse(app.read(`${OUTPUT}/manifest.json`)).content_scripts,
  );
  expect(ours).toEqual(alone);
  expect(apps.ours.read(`${OUTPUT}/${ours[0].css[0]}`).match(/\._base_/g)).toHaveLength(1);

  const { origin } = await listen((_request, response) => {
    response.setHeader('Content-Type', 'text/html');
    response.end('<!doctype html><body></body>');
  });
  const pages = await onBoth(apps, (app) => openWithExtension(app, origin));
  await expectNoWorse(pages, { must: LOOKS });
  await expectStyledWidget(pages.ours);
});

test('WXT: the popup is styled', async () => {
  const pages = await onBoth(apps, async (app) => {
    const { url } = await serveFolder(app, OUTPUT);
    return openPage(`${url}popup.html`);
  });
  await expectNoWorse(pages, {
    must: { ...LOOKS, 'linked color': RED, 'linked top': '5px' },
    should: { 'linked left': '9px', '/^h1$/': 1, '/_card_/': 1, '/_base_/': 1 },
  });
  await expectStyledWidget(pages.ours);
});
