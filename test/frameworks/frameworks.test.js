import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { expectStyle, forbidReload, openPage, styleOf, stylesOf } from '../support/browser.js';
import { backgroundWidth, BLUE, RED } from '../vite/support.js';
import { expectFacts, expectNoWorse, readFacts } from './oracle.js';
import { ADDRESS, installApps, onBoth } from './support.js';

const VITE = { dev: `vite dev ${ADDRESS}`, build: 'vite build', built: `vite preview ${ADDRESS}` };

// A place is a block or a file with Sass in it. The place "scoped" styles the class `in-scoped`,
// which the element with the text "scoped" has. `places` lists those of the layout and each route.
// `blocks` are the files of the home page's places, each of which a test edits.
const FRAMEWORKS = {
  sveltekit: {
    ...VITE,
    built: 'node build',
    hasThemes: true,
    places: { home: ['scoped', 'component'], about: ['about'] },
    blocks: { scoped: 'src/routes/+page.svelte', component: 'src/Indented.svelte' },
  },
  astro: {
    dev: `astro dev --ignore-lock ${ADDRESS}`,
    build: 'astro build',
    built: `astro preview --ignore-lock ${ADDRESS}`,
    hasThemes: true,
    places: {
      layout: ['root', 'layout', 'linked'],
      home: ['scoped', 'component'],
      about: ['about'],
    },
    blocks: { scoped: 'src/pages/index.astro', component: 'src/Indented.astro' },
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
    places: {
      // Nuxt cannot build a component that imports a stylesheet's `?url`, so nothing is linked.
      layout: ['root', 'layout'],
      home: ['scoped', 'module', 'indented', 'component', 'src', 'scoped-src', 'module-src'],
      about: ['about'],
    },
    blocks: {
      scoped: 'app/pages/index.vue',
      src: 'app/components/src.scss',
      'scoped-src': 'app/components/scoped-src.scss',
      'module-src': 'app/components/module-src.scss',
    },
  },
  rsc: VITE,
  'tanstack-start': VITE,
  vike: { dev: `vike dev ${ADDRESS}`, build: 'vike build', built: `vike preview ${ADDRESS}` },
};

const forEach = (places, factsOf) => Object.assign({}, ...places.map(factsOf));
const styled = (places, color = RED) =>
  forEach(places, (place) => ({ [`${place} color`]: color, [`${place} top`]: '5px' }));
const rules = (places, count) =>
  forEach(places, (place) => ({ [`/[._]in-${place}(?![a-z-])/`]: count }));
/** These sheets follow global.scss. Where a `<link>` stands is for the framework to say. */
const ordered = (places) =>
  forEach(places, (place) => place !== 'linked' && { [`${place} left`]: '5px' });

/** For each route: its places, how it looks, and which rules it has in which order. */
function routesOf({ places: { layout = ['layout', 'linked'], home = [], about = [] } = {} }) {
  const route = (own, looks, cascade) => {
    const places = [...layout, ...own];
    return {
      places,
      looks: { 'Title color': RED, 'Title bottom': 'auto', ...styled(places), ...looks },
      cascade: { '/^h1$/': 1, ...rules(places, 1), ...ordered(places), ...cascade },
    };
  };
  // The layout's outsider has the classes of the home page's scoped blocks.
  const outsider = home.length > 0 && { 'outsider top': 'auto' };
  return {
    home: {
      ...route(home, { 'card top': '1px', 'card left': '2px', ...outsider }, { '/_card_/': 1 }),
      absent: { '/_card_/': 0, ...rules(home, 0) },
    },
    about: {
      ...route(
        about,
        { 'other top': '1px', 'other left': '3px', 'Title right': '7px' },
        { '/_other_/': 1 },
      ),
      absent: { '/_other_/': 0, '/^body h1$/': 0, ...rules(about, 0) },
    },
  };
}

/** Vite alone copies a composed sheet into each user, so it is no measure of this. */
const COMPOSED_ONCE = { '/_base_/': 1 };

describe.each(Object.entries(FRAMEWORKS))('%s', (name, framework) => {
  const { home, about } = routesOf(framework);
  const linkOrderOf = (page) => home.places.includes('linked') && readFacts(page, ['linked left']);
  let apps;
  beforeAll(async () => (apps = await installApps(name)));

  describe.each(['dev', 'built'])('%s', (mode) => {
    const servers = {};
    beforeAll(() =>
      onBoth(apps, async (app, side) => {
        if (mode === 'built') await app.run(framework.build);
        servers[side] = await app.serve(framework[mode]);
      }),
    );
    afterAll(async () => {
      await onBoth(servers, (server) => server?.close());
      apps.ours.restore();
    });

    const openWithoutScripts = (path) =>
      onBoth(servers, ({ url }) => openPage(url + path, { javaScriptEnabled: false }));

    const openHydrated = () =>
      onBoth(servers, async ({ url }) => {
        const page = await openPage(url);
        await page.waitForSelector('#inside');
        await page.waitForLoadState('networkidle');
        return page;
      });

    test.each([
      ['/', home, about],
      ['/about', about, home],
    ])('%s is styled with no JavaScript, by its own sheets', async (path, route, other) => {
      const pages = await openWithoutScripts(path);
      await expectNoWorse(pages, {
        must: { 'Title color': RED },
        should: {
          ...route.looks,
          ...route.cascade,
          ...other.absent,
          ...(await linkOrderOf(pages.alone)),
        },
      });
    });

    test('after hydration each rule is there once, and a shadow root is styled', async () => {
      const pages = await openHydrated();
      const firstPaint = await openPage(servers.alone.url, { javaScriptEnabled: false });
      await expectNoWorse(pages, {
        must: home.looks,
        should: { ...home.cascade, ...about.absent, ...(await linkOrderOf(firstPaint)) },
      });
      const page = pages.ours;
      await expectFacts(page, { ...COMPOSED_ONCE, '/#inside/': 0 });
      expect(await backgroundWidth(page, 'body h1')).toBe(3);
      await expect
        .poll(() => stylesOf(page, '#inside', 'top', 'left', 'bottom'))
        .toEqual(['1px', '2px', '4px']);
      expect(await stylesOf(page, '#panel', 'bottom', 'background-image')).toEqual(['6px', 'none']);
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
        await page.goto(servers.ours.url);
        await page.waitForSelector('#inside');
        await page.click('a');
        await expectFacts(page, about.looks);
        await page.evaluate(() => new Promise(requestAnimationFrame));
        expect(await page.evaluate(() => [...window.painted])).toEqual(['dark rgb(1, 0, 0)']);
      },
    );

    test('a navigation in the browser brings the next route’s sheets, and so does going back', async () => {
      const pages = await openHydrated();
      const expectNoReload = await forbidReload(pages.ours);
      await onBoth(pages, (page) => page.click('a'));
      // A framework may link the home page's copy of the composed sheet after this route's sheets.
      const { 'other left': otherLeft, ...arrived } = about.looks;
      await expectNoWorse(pages, {
        must: arrived,
        should: { 'other left': otherLeft, ...about.cascade, ...home.absent },
      });
      await expectFacts(pages.ours, COMPOSED_ONCE);
      expect(await styleOf(pages.ours, '#inside', 'left')).toBe('2px');

      await onBoth(pages, (page) => page.goBack());
      const { 'card left': left, ...must } = home.looks;
      // With Vite alone, the other route's copy of the composed sheet may now override the card.
      await expectNoWorse(pages, { must, should: { ...home.cascade, ...about.absent } });
      await expectFacts(pages.ours, { 'card left': left, ...COMPOSED_ONCE });
      await expectNoReload();
      expect(pages.ours.errors).toEqual([]);
    });

    // Vite may reload each open page when it meets a new dependency, which would upset any test.
    test.runIf(mode === 'dev')('the server has met no dependency since it started', () => {
      expect(servers.ours.output).not.toMatch(/dependenc(?:y|ies) optimized/);
    });

    test.runIf(mode === 'dev')(
      'edits show with no reload, and in the next first paint',
      async () => {
        const [app, pages] = [apps.ours, await openHydrated()];
        const page = pages.ours;
        const expectNoReload = await forbidReload(page);
        const blue = { 'Title color': BLUE, ...styled(home.places, BLUE) };
        app.replace('styles/_tokens.scss', 'red', 'blue');
        await expectFacts(page, blue);
        app.replace('styles/base.module.scss', '1px', '11px');
        for (const id of ['#card', '#inside']) await expectStyle(page, id, 'top').toBe('11px');
        app.replace('styles/card.module.scss', '2 *', '12 *');
        for (const id of ['#card', '#inside']) await expectStyle(page, id, 'left').toBe('12px');
        // Before a component's edit, which has the framework collect its CSS anew.
        const next = await openPage(servers.ours.url, { javaScriptEnabled: false });
        await expectFacts(next, { ...blue, 'card top': '11px', 'card left': '12px' });
        for (const [place, file] of Object.entries(framework.blocks ?? {})) {
          app.replace(file, '5px', '15px');
          await expectFacts(page, { [`${place} top`]: '15px' });
        }
        await expectNoWorse(pages, {
          must: {},
          should: { '/^h1$/': 1, '/_card_/': 1, ...rules(home.places, 1) },
        });
        await expectFacts(page, COMPOSED_ONCE);
        await expectNoReload();
      },
    );
  });
});
