import { afterAll, beforeAll, expect, test } from 'vitest';
import { launchChromium } from '../../../scripts/chromium.js';
import { serveScenarios } from './server.js';
import { clearStorage } from './support.js';

/** Makes a test of each scenario in some groups. The result holds the server's `origin`. */
export function testScenarios(groups) {
  const server = {};
  let browser;
  // One tab serves them all: a new one for each would take most of the time.
  let page;
  let errors;

  beforeAll(async () => {
    Object.assign(server, await serveScenarios());
    browser = await launchChromium();
    page = await browser.newPage();
    page.on('pageerror', (error) => errors.push(error.message));
  });
  afterAll(async () => {
    await browser?.close();
    server.close();
  });

  for (const [group, scenarios] of Object.entries(groups)) {
    for (const name of Object.keys(scenarios)) {
      test(name, async () => {
        server.reset();
        errors = [];
        await page.goto(`${server.origin}/page.html`);
        await page.evaluate(clearStorage);
        // As text, because Vitest would rewrite an import() in a function.
        await page.evaluate(
          `import('/scenarios/${group}.js').then((all) => all.default[${JSON.stringify(name)}]())`,
        );
        expect(errors).toEqual([]);
      });
    }
  }
  return server;
}
