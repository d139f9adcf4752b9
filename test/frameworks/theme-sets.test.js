// Brands from Sass variables together with light and dark, in SvelteKit.
import fs from 'node:fs';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { expectStyle, openPage, stylesOf } from '../support/browser.js';
import { BLACK, BLUE, RED } from '../vite/support.js';
import { ADDRESS, installApps } from './support.js';

const OPTIONS = {
  sassThemes: {
    attribute: 'data-brand',
    files: { acme: 'styles/_acme.scss', bolt: 'styles/_bolt.scss' },
  },
  themeSets: [
    { themes: ['acme', 'bolt'], attribute: 'data-brand', storageKey: 'brand' },
    {
      themes: { light: 'styles/light.scss', dark: 'styles/dark.scss' },
      attribute: 'class',
      storageKey: 'mode',
      themeColor: { light: '#ffffff', dark: '#000000' },
    },
  ],
};
const FILES = {
  'styles/_acme.scss': '$brand: red;',
  'styles/_bolt.scss': '$brand: blue;',
  'styles/light.scss': '#title { background: white }',
  'styles/dark.scss': '#title { background: black }',
  'styles/title.module.scss': `@use 'acme'; .title { color: acme.$brand }`,
  'src/routes/+page.svelte': `<script>
      import { onMount } from 'svelte';
      import { createThemes } from 'styleroots/themes';
      import classes from '../../styles/title.module.scss';
      onMount(() => {
        window.brand = createThemes({ storageKey: 'brand' });
        window.mode = createThemes({ storageKey: 'mode' });
      });
    </script>
    <p id="title" class={classes.title}>Title</p>`,
};

let app;
beforeAll(async () => {
  app = (await installApps('sveltekit')).ours;
  for (const [name, text] of Object.entries(FILES)) fs.writeFileSync(app.path(name), text);
  app.replace(
    'vite.config.js',
    /styleroots\(.*\)/.exec(app.read('vite.config.js'))[0],
    `styleroots(${JSON.stringify(OPTIONS)})`,
  );
});

test.each([
  ['in development', `vite dev ${ADDRESS}`],
  ['built', 'node build', 'vite build'],
])(
  'brand and mode switch apart, follow other tabs and are painted first, %s',
  async (_, command, build) => {
    if (build) await app.run(build);
    const server = await app.serve(command);
    onTestFinished(server.close);
    const page = await openPage(server.url);
    const tab = await page.context().newPage();
    await tab.goto(server.url);
    await page.waitForFunction(() => window.mode);

    await page.evaluate(() => window.mode.set('dark'));
    await expectStyle(tab, '#title', 'background-color').toBe(BLACK);
    await expectStyle(tab, '#title').toBe(RED);
    await page.evaluate(() => window.brand.set('bolt'));
    await expectStyle(tab, '#title').toBe(BLUE);

    // With no module, only the inline scripts can have painted both choices.
    await tab.route('**/*', (route) =>
      route.request().resourceType() === 'script' ? route.abort() : route.continue(),
    );
    await tab.reload();
    expect(await stylesOf(tab, '#title', 'color', 'background-color', 'color-scheme')).toEqual([
      BLUE,
      BLACK,
      'dark',
    ]);
    expect(await tab.getAttribute('meta[name=theme-color]', 'content')).toBe('#000000');
    expect(page.errors).toEqual([]);
  },
);
