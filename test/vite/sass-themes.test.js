// Brands from Sass variables together with light and dark, in a Vite app.
import vue from '@vitejs/plugin-vue';
import { resolveConfig } from 'vite';
import { expect, test } from 'vitest';
import styleroots from '../../src/server/vite/index.ts';
import { expectStyle, forbidReload, styleOf, stylesOf } from '../support/browser.js';
import {
  backgroundWidth,
  BLACK,
  build,
  configFor,
  createApp,
  GREEN,
  html,
  openApp,
  PIXEL,
} from './support.js';

const OPTIONS = {
  themeSets: [
    { themes: ['acme', 'bolt'], attribute: 'data-brand', storageKey: 'brand' },
    {
      themes: { light: 'light.css', dark: 'dark.css' },
      attribute: 'class',
      storageKey: 'mode',
      themeColor: { light: '#ffffff', dark: '#000000' },
    },
  ],
  sassThemes: {
    attribute: 'data-brand',
    files: { acme: 'acme/_brand.scss', bolt: 'bolt/_brand.scss' },
  },
};

const appFiles = (brand, script = '') => ({
  'index.html': html('<div id="app"></div>'),
  'acme/_brand.scss': `$c: red; $isRound: false; $logo: url('./logo.svg');`,
  'bolt/_brand.scss': `$c: blue; $isRound: true; $logo: url('./logo.svg');`,
  'acme/logo.svg': PIXEL(1),
  'bolt/logo.svg': PIXEL(2),
  'light.css': 'html { background: white }',
  'dark.css': 'html { background: black }',
  'card.module.scss': `@use 'sass:color'; @use '${brand}/brand' as *;
    .card { color: color.scale($c, $lightness: -20%); background-image: $logo; @if $isRound { border-radius: 4px } }`,
  'App.vue': `<script setup>import classes from './card.module.scss';</script>
    <template><h1 :class="classes.card">a</h1><p>a</p><b :class="$style.own">a</b></template>
    <style scoped lang="scss">@use './${brand}/brand' as *;
      p { color: $c; animation: glow 1s paused; @if not $isRound { padding: 3px } }
      @keyframes glow { from { outline-color: $c } }</style>
    <style module lang="scss">@use './${brand}/brand' as *; .own { color: $c }</style>`,
  'main.js': `import { createApp } from 'vue'; import App from './App.vue';
    createApp(App).mount('#app'); ${script}`,
});
const SWITCHES = `import { createThemes } from 'styleroots/themes';
  window.brand = createThemes({ storageKey: 'brand' });
  window.mode = createThemes({ storageKey: 'mode' });`;

const lookOf = (page) =>
  Promise.all(
    ['h1', 'p', 'b'].map((tag) =>
      stylesOf(page, tag, 'color', 'border-radius', 'padding', 'outline-color'),
    ),
  );
const themeColorOf = (page) => page.getAttribute('meta[name=theme-color]', 'content');

test.each(['dev', 'link', 'js'])(
  'modules and Vue blocks look as with Vite alone and one brand: %s',
  async (mode) => {
    const open = (files, options, as = mode) =>
      openApp(as, createApp(files, ['vue']), { options, plugins: [vue()] });
    const page = await open(appFiles('acme', SWITCHES), OPTIONS);
    for (const [index, brand] of ['acme', 'bolt'].entries()) {
      const alone = await open(appFiles(brand), false, 'link');
      await page.waitForFunction(() => window.mode);
      await page.evaluate((name) => window.brand.set(name), brand);
      expect(await lookOf(page)).toEqual(await lookOf(alone));
      expect(await backgroundWidth(page, 'h1')).toBe(index + 1);
    }

    const tab = await page.context().newPage();
    await tab.goto(page.url());
    await page.evaluate(() => window.mode.set('dark'));
    await expect.poll(() => themeColorOf(tab)).toBe('#000000');
    // With no module, only the inline scripts can have painted both choices.
    await tab.route('**/*', (route) =>
      route.request().resourceType() === 'script' ? route.abort() : route.continue(),
    );
    await tab.reload();
    expect(await tab.getAttribute('html', 'data-brand')).toBe('bolt');
    expect(await stylesOf(tab, 'html', 'background-color', 'color-scheme')).toEqual([
      BLACK,
      'dark',
    ]);
    expect(await themeColorOf(tab)).toBe('#000000');
    expect(page.errors).toEqual([]);
  },
);

test('a save of any theme shows live, and a broken one keeps the last good CSS', async () => {
  const project = createApp(appFiles('acme', SWITCHES), ['vue']);
  const page = await openApp('dev', project, { options: OPTIONS, plugins: [vue()] });
  await page.waitForFunction(() => window.mode);
  const expectNoReload = await forbidReload(page);
  project.replace('acme/_brand.scss', 'red', 'green');
  await expectStyle(page, 'p').toBe(GREEN);
  await page.evaluate(() => window.brand.set('bolt'));
  project.replace('bolt/_brand.scss', 'blue', 'black');
  await expectStyle(page, 'b').toBe(BLACK);
  project.replace('bolt/_brand.scss', '$c:', '$d:');
  await page.locator('vite-error-overlay').getByText('the theme "bolt"').first().waitFor();
  expect(await styleOf(page, 'b')).toBe(BLACK);
  project.replace('bolt/_brand.scss', '$d: black', '$c: green');
  await expectStyle(page, 'b').toBe(GREEN);
  await expectNoReload();
});

test('a build warns where no sheet loads the first theme', async () => {
  const logs = [];
  await build(createApp(appFiles('bolt'), ['vue']), { options: OPTIONS, plugins: [vue()], logs });
  expect(logs).toEqual([expect.stringContaining('No stylesheet has loaded the theme "acme"')]);
});

test.each([
  [{ themeSets: [{ themes: ['a'] }, { themes: ['b'] }] }, 'the storageKey "styleroots-theme"'],
  [
    {
      themes: ['a'],
      themeOptions: { storageKey: 'k' },
      themeSets: [{ themes: ['b'], storageKey: 'k' }],
    },
    'the storageKey "k"',
  ],
  [{ themeSets: { themes: ['a'] } }, 'must be a list'],
  [{ themeSets: [{ storageKey: 'k' }] }, 'must be a list'],
  [{ themeSets: [{ themes: ['a'], initial: 'b' }] }, 'Unknown theme "b"'],
  [{ themeSets: [{ themes: ['a'], themeColour: {} }] }, 'no option "themeColour"'],
  [{ themeSets: [{ themes: ['a'], themeColor: 'red' }] }, '"themeColor" must be'],
])('the options %j are an error', (options, message) => {
  expect(() => styleroots(options)).toThrow(message);
});

test.for([
  [[{ themes: ['acme', 'bolt'] }], []],
  [[{ themes: ['a', 'b'], values: { a: 'acme', b: 'bolt' } }], []],
  [[{ themes: ['acme', 'bolt'], attribute: 'data-brand' }], [/by "data-theme".*"data-brand"/]],
  [[{ themes: ['acme', 'blot'] }], [/no file for the theme "blot"/]],
  [[{ themes: ['acme', 'bolt'] }, { themes: ['a'], storageKey: 'k' }], [/two sets.*"data-theme"/]],
])('the sets %j beside sassThemes warn with %s', async ([themeSets, warnings]) => {
  const logs = [];
  const options = { themeSets, sassThemes: { files: { acme: '_acme.scss', bolt: '_bolt.scss' } } };
  await resolveConfig(configFor(createApp({}), { options, logs }), 'build');
  expect(logs).toEqual(warnings.map((each) => expect.stringMatching(each)));
});
