import { describe, expect, test } from 'vitest';
import { node } from '../library/support.js';
import { expectStyle, forbidReload, openPage, styleOf } from '../support/browser.js';
import { build, createApp, serveFolder, startDev } from '../vite/support.js';
import { testScenarios } from './scenarios/driver.js';
import lit from './scenarios/lit.js';
import { BLUE, GREEN, RED } from './scenarios/support.js';

testScenarios({ lit });

const PACKAGES = ['lit', '@lit-labs/ssr', '@lit-labs/ssr-client'];

const FILES = {
  'base.module.scss': '.base { order: 1; top: 1px; &::after { content: "</style><b>" } }',
  'card.module.scss': `:root { --ink: red }
    .card { composes: base from './base.module.scss'; order: 2; color: var(--ink) }`,
  'print.scss': 'p { top: 9px !important }',
  'plain.scss': ':root { color: blue }',
  'elements.js': `import { css, html, LitElement } from 'lit';
    import { withSheets } from 'styleroots/lit';
    import card from './card.module.scss?sheet';
    import print from './print.scss?sheet';
    import plain from './plain.scss?sheet';
    print.media = 'print';
    customElements.define('my-card', class extends withSheets(LitElement) {
      static styles = css\`p { left: 3px; order: 0 }\`;
      static sheets = [card, print];
      render() { return html\`<p class=\${card.classes.card}>card</p>\`; }
    });
    customElements.define('my-plain', class extends LitElement {
      static styles = [plain.styleSheet];
      render() { return html\`<i>plain</i>\`; }
    });
    // The hydration of the card inside it is deferred.
    customElements.define('my-page', class extends withSheets(LitElement) {
      render() { return html\`<my-card></my-card><my-plain></my-plain>\`; }
    });`,
  'server.js': `import { render } from '@lit-labs/ssr';
    import { collectResult } from '@lit-labs/ssr/lib/render-result.js';
    import { html } from 'lit';
    import './elements.js';
    export const markup = await collectResult(render(html\`<my-page></my-page>\`));`,
  'main.js': `import '@lit-labs/ssr-client/lit-element-hydrate-support.js';
    window.hydrate = () => import('./elements.js');`,
};

const pageOf = (markup) => `<!doctype html>${markup}<script type="module" src="/main.js"></script>`;

const SERVE = {
  async dev(project) {
    const { server } = await startDev(project, { optimizeDeps: { noDiscovery: true } });
    project.write('index.html', pageOf((await server.ssrLoadModule('/server.js')).markup));
    // A server that has seen the page being written would reload it.
    await server.close();
    return (await startDev(project)).url;
  },
  async build(project) {
    await build(project, { build: { ssr: 'server.js', outDir: 'server' } });
    const print = `console.log((await import('./server/server.js')).markup)`;
    project.write('index.html', pageOf(await node(project, '--input-type=module', '-e', print)));
    await build(project);
    return (await serveFolder(project)).url;
  },
};

/** How often the card's root has each rule that sets `order`, and whether all are adopted. */
const ordersIn = (page) =>
  page
    .locator('my-card')
    .evaluate(({ shadowRoot }) =>
      [shadowRoot.styleSheets, shadowRoot.adoptedStyleSheets].map((list) =>
        [...list].flatMap((sheet) => [...sheet.cssRules]).flatMap(({ style }) => style.order || []),
      ),
    );

describe.for(['dev', 'build'])('rendered on a server, in %s', (mode) => {
  test('an element is styled before hydration, and has its CSS once after it', async () => {
    const project = createApp(FILES, PACKAGES);
    const page = await openPage(await SERVE[mode](project));
    const looks = () =>
      Promise.all([
        ...['color', 'order', 'top', 'left'].map((name) => styleOf(page, 'my-card p', name)),
        styleOf(page, 'my-plain i'),
        page.locator('p, b').count(),
      ]);
    const expected = [RED, '2', '1px', '3px', BLUE, 1];
    expect([await looks(), await ordersIn(page)]).toEqual([expected, [['0', '1', '2'], []]]);

    await page.waitForFunction(() => window.hydrate);
    await page.evaluate(() => window.hydrate().then(() => {}));
    await expect.poll(() => ordersIn(page)).toEqual([['0'], ['1', '2']]);
    expect([await looks(), page.errors]).toEqual([expected, []]);
    if (mode !== 'dev') return;

    const expectNoReload = await forbidReload(page);
    project.replace('card.module.scss', 'red', 'green');
    await expectStyle(page, 'my-card p').toBe(GREEN);
    await expectNoReload();
  });
});

test("groups and URLs are rendered, also under Lit's global imitation of the DOM", async () => {
  const project = createApp(
    {
      'server.js': `import { render } from '@lit-labs/ssr/lib/render-with-global-dom-shim.js';
        const { collectResult } = await import('@lit-labs/ssr/lib/render-result.js');
        const { html, LitElement } = await import('lit');
        const { sheetFromText, sheetFromUrl } = await import('styleroots/client');
        const { withSheets } = await import('styleroots/lit');
        const { createThemes } = await import('styleroots/themes');
        const { createGroup } = await import('./node_modules/styleroots/dist/client/group.js');
        const group = createGroup();
        customElements.define('my-card', class extends withSheets(LitElement) {
          static sheets = [group, sheetFromUrl('/b.css?"'), createThemes({ themes: ['light'] })];
        });
        group._set([sheetFromText('"a"', 'p{background:url("file:///srv/a.svg")}')]);
        console.log(await collectResult(render(html\`<my-card></my-card>\`)));`,
    },
    PACKAGES,
  );
  const page = await openPage();
  await page.setContent(await node(project, 'server.js'));
  const tags = await page
    .locator('[data-styleroots]')
    .evaluateAll((all) =>
      all.map((tag) => [tag.dataset.styleroots, tag.getAttribute('href') ?? tag.textContent]),
    );
  expect(tags).toEqual([
    ['"a"', 'p{background:none}'],
    ['/b.css?"', '/b.css?"'],
  ]);
});
