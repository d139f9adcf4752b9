import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { expectStyle, forbidReload, openPage, styleOf, stylesOf } from '../support/browser.js';
import { backgroundWidth, BLUE, countRules, RED } from '../vite/support.js';
import { ADDRESS, installApp } from './support.js';

const [CARD, SCOPED] = [/_card_/, /#scoped/];
const VITE = { dev: `vite dev ${ADDRESS}`, build: 'vite build', built: `vite preview ${ADDRESS}` };

// `scoped` is the component whose own style block sets the `top` of #scoped.
// `alone` is what the framework does with Vite alone too: it may inline a sheet and load it as well.
const FRAMEWORKS = {
  sveltekit: { ...VITE, built: 'node build', hasThemes: true, scoped: 'src/routes/+page.svelte' },
  astro: {
    dev: `astro dev --ignore-lock ${ADDRESS}`,
    build: 'astro build',
    swapsHead: true,
    hasThemes: true,
    built: `astro preview --ignore-lock ${ADDRESS}`,
    scoped: 'src/pages/index.astro',
    alone: { built: { repeats: [CARD] } },
  },
  'react-router': {
    dev: `react-router dev ${ADDRESS}`,
    build: 'react-router build',
    built: 'react-router-serve build/server/index.js',
  },
  nuxt: {
    dev: `nuxt dev ${ADDRESS}`,
    build: 'nuxt build',
    built: 'node .output/server/index.mjs',
    scoped: 'app/pages/index.vue',
    alone: { dev: { linksAllRoutes: true }, built: { repeats: [CARD, SCOPED] } },
  },
  rsc: {
    ...VITE,
    alone: { dev: { linksServerCssFirst: true }, built: { linksServerCssFirst: true } },
  },
  'tanstack-start': VITE,
  vike: { dev: `vike dev ${ADDRESS}`, build: 'vike build', built: `vike preview ${ADDRESS}` },
};

describe.each(Object.entries(FRAMEWORKS))('%s', (name, framework) => {
  let app;
  beforeAll(async () => (app = await installApp(name)));

  describe.each(['dev', 'built'])('%s', (mode) => {
    const { linksAllRoutes, linksServerCssFirst, repeats = [] } = framework.alone?.[mode] ?? {};
    let server;
    beforeAll(async () => {
      if (mode === 'built') await app.run(framework.build);
      server = await app.serve(framework[mode]);
    });
    afterAll(async () => {
      await server?.close();
      app.restore();
    });

    /** A dev server may reload its first page while it bundles dependencies. */
    async function openHydrated() {
      const page = await openPage(server.url);
      await page.waitForLoadState('networkidle');
      await page.waitForSelector('#inside');
      return page;
    }

    test('each route is styled with no JavaScript, by its own sheets alone', async () => {
      const page = await openPage(`${server.url}/about`, { javaScriptEnabled: false });
      expect(await stylesOf(page, 'h1', 'color', 'right')).toEqual([RED, '7px']);
      expect(await stylesOf(page, '#other', 'top', 'left')).toEqual(['1px', '3px']);
      await page.goto(server.url);
      expect(await styleOf(page, 'h1')).toBe(RED);
      if (!linksAllRoutes) expect(await styleOf(page, 'h1', 'right')).toBe('auto');
      expect(await styleOf(page, 'h1', 'bottom')).toBe('auto');
      expect(await stylesOf(page, '#card', 'top', 'left')).toEqual(['1px', '2px']);
      if (framework.scoped) expect(await styleOf(page, '#scoped', 'top')).toBe('5px');
    });

    test('after hydration each rule is there once, and a shadow root is styled', async () => {
      const page = await openHydrated();
      for (const rule of [/^h1$/, /_base_/, CARD, ...(framework.scoped ? [SCOPED] : [])].filter(
        (each) => !repeats.includes(each),
      ))
        await expect.poll(() => countRules(page, rule), { message: `${rule}` }).toBe(1);
      expect(await stylesOf(page, '#card', 'top', 'left')).toEqual(['1px', '2px']);
      expect(await backgroundWidth(page, 'body h1')).toBe(3);
      await expect
        .poll(() => stylesOf(page, '#inside', 'top', 'left', 'bottom'))
        .toEqual(['1px', '2px', '4px']);
      expect(await countRules(page, linksAllRoutes ? /#inside/ : /#inside|_other_/)).toBe(0);
      expect(await stylesOf(page, '#panel', 'bottom', 'background-image')).toEqual(['6px', 'none']);
      expect(await styleOf(page, 'body h1', 'bottom')).toBe('auto');
      expect(page.errors).toEqual([]);
    });

    test.runIf(framework.hasThemes)(
      'a stored theme is in every frame, through a navigation',
      async () => {
        const page = await openPage();
        await page.addInitScript(() => {
          localStorage.setItem('styleroots-theme', JSON.stringify({ version: 1, choice: 'dark' }));
          window.painted = new Set();
          (function sample() {
            const { body, documentElement } = document;
            if (body)
              window.painted.add(
                `${documentElement.dataset.theme} ${getComputedStyle(body).backgroundColor}`,
              );
            requestAnimationFrame(sample);
          })();
        });
        await page.goto(server.url);
        await page.waitForSelector('#inside');
        await page.click('a');
        await page.waitForSelector('#other');
        await page.waitForLoadState('networkidle');
        expect(await page.evaluate(() => [...window.painted])).toEqual(['dark rgb(1, 0, 0)']);
      },
    );

    test('a navigation in the browser brings the next route’s sheets', async () => {
      const page = await openHydrated();
      const expectNoReload = await forbidReload(page);
      await page.click('a');
      await expectStyle(page, '#other', 'top').toBe('1px');
      if (!linksServerCssFirst) await expectStyle(page, '#other', 'left').toBe('3px');
      await expect.poll(() => stylesOf(page, 'h1', 'color', 'right')).toEqual([RED, '7px']);
      for (const rule of [/_base_/, /_other_/])
        await expect.poll(() => countRules(page, rule), { message: `${rule}` }).toBe(1);
      if (framework.swapsHead) {
        await expect.poll(() => countRules(page, CARD)).toBe(0);
        expect(await styleOf(page, '#inside', 'left')).toBe('2px');
        await page.goBack();
        await expect.poll(() => stylesOf(page, '#card', 'top', 'left')).toEqual(['1px', '2px']);
      }
      await expectNoReload();
    });

    test.runIf(mode === 'dev')(
      'edits show with no reload, and in the next first paint',
      async () => {
        const page = await openHydrated();
        const expectNoReload = await forbidReload(page);
        app.replace('styles/_tokens.scss', 'red', 'blue');
        await expectStyle(page, 'h1').toBe(BLUE);
        app.replace('styles/base.module.scss', '1px', '11px');
        for (const id of ['#card', '#inside']) await expectStyle(page, id, 'top').toBe('11px');
        app.replace('styles/card.module.scss', '2px', '12px');
        for (const id of ['#card', '#inside']) await expectStyle(page, id, 'left').toBe('12px');
        // Before a component's edit, which has the framework collect its CSS anew.
        const next = await openPage(server.url, { javaScriptEnabled: false });
        expect(await styleOf(next, 'h1')).toBe(BLUE);
        expect(await stylesOf(next, '#card', 'top', 'left')).toEqual(['11px', '12px']);
        if (framework.scoped) {
          app.replace(framework.scoped, '5px', '15px');
          await expectStyle(page, '#scoped', 'top').toBe('15px');
        }
        for (const rule of [/^h1$/, /_base_/, /_card_/])
          await expect.poll(() => countRules(page, rule), { message: `${rule}` }).toBe(1);
        await expectNoReload();
      },
    );
  });
});
