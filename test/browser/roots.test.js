import { expect, test } from 'vitest';
import { expectStyle, openPage } from '../support/browser.js';
import { testScenarios } from './scenarios/driver.js';
import host from './scenarios/host.js';
import roots from './scenarios/roots.js';
import { RED } from './scenarios/support.js';

const server = testScenarios({ roots, host });

test('a host that is dropped without a detach is collected', async () => {
  const page = await openPage(`${server.origin}/page.html`);
  await page.evaluate(`import('/client.js').then((client) => void (window.client = client))`);
  await page.evaluate(
    `import('/themes.js').then((all) => (window.themes = all.createThemes({ themes: ['a'] })).ready)`,
  );
  await page.evaluate(() => {
    const host = document.body.appendChild(document.createElement('div'));
    const root = host.attachShadow({ mode: 'open' });
    window.client.styleRoots.add(root);
    window.client.sheetFromText('a', '@font-face{font-family:A;src:url(a)}').attach(root);
    window.themes.attach(root);
    window.reference = new WeakRef(host);
  });
  const state = () => [!!window.reference.deref(), window.client.styleRoots.size];
  expect(await page.evaluate(state)).toEqual([true, 2]);
  await page.evaluate(() => window.reference.deref().remove());
  await expect.poll(() => page.requestGC().then(() => page.evaluate(state))).toEqual([false, 1]);
});

test.each(['nonce="abc"', 'content="abc"'])('a strict CSP works with <meta %s>', async (meta) => {
  const page = await openPage();
  await page.route('**/strict.html', (route) =>
    route.fulfill({
      contentType: 'text/html',
      headers: { 'content-security-policy': "style-src 'nonce-abc'; script-src 'nonce-abc'" },
      body: `<!doctype html><meta property="csp-nonce" ${meta}><h1>a</h1><h2>b</h2><div></div>
        <script type="module" nonce="abc">
          import { sheetFromText, sheetFromUrl } from '/client.js';
          window.violations = [];
          addEventListener('securitypolicyviolation', (event) => violations.push(event.blockedURI));
          const root = document.querySelector('div').attachShadow({ mode: 'open' });
          root.innerHTML = '<h3>c</h3>';
          sheetFromText('a', 'h1{color:red}').attach();
          sheetFromUrl('/files/echo.css?css=h2{color:red}').attach();
          sheetFromText('b', '@property --c{syntax:"*";inherits:false;initial-value:red}h3{color:var(--c)}').attach(root);
        </script>`,
    }),
  );
  await page.goto(`${server.origin}/strict.html`);
  for (const selector of ['h1', 'h2', 'h3']) await expectStyle(page, selector).toBe(RED);
  expect(await page.evaluate(() => window.violations)).toEqual([]);
});
