import { afterAll, expect, onTestFinished } from 'vitest';
import { launchChromium } from '../../scripts/chromium.js';

let browser;
afterAll(async () => (await browser)?.close());

/** A page in a context of its own, closed after the test. `page.errors` lists uncaught errors. */
export async function openPage(url, contextOptions) {
  browser ??= launchChromium();
  const context = await (await browser).newContext(contextOptions);
  onTestFinished(() => context.close());
  const page = await context.newPage();
  page.errors = [];
  page.on('pageerror', (error) => page.errors.push(error.message));
  if (url) await page.goto(url);
  return page;
}

/** The computed value of a property. Selectors reach into open shadow roots. */
export function styleOf(page, selector, property = 'color') {
  return page
    .locator(selector)
    .first()
    .evaluate((element, name) => getComputedStyle(element).getPropertyValue(name), property);
}

/** Waits for a computed value: `await expectStyle(page, 'h1').toBe('rgb(255, 0, 0)')`. */
export function expectStyle(page, selector, property) {
  return expect.poll(() => styleOf(page, selector, property));
}

/** Returns a check that fails if the page has been reloaded since this call. */
export async function forbidReload(page) {
  await page.evaluate(() => (window.sameDocument = true));
  return async () => expect(await page.evaluate(() => window.sameDocument)).toBe(true);
}

export const stylesOf = (page, selector, ...properties) =>
  Promise.all(properties.map((property) => styleOf(page, selector, property)));
