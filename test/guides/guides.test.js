// Each guide, from an empty folder to production, on the package as it would be published.
import { expect, test } from 'vitest';
import { node } from '../library/support.js';
import { expectStyle, forbidReload, openPage, styleOf, stylesOf } from '../support/browser.js';
import { BLACK, BLUE, countRules, GREEN, readAll } from '../vite/support.js';
import { openGuide } from './reader.js';

const WHITE = 'rgb(255, 255, 255)';
const SLOW = { timeout: 120_000 };

async function expectBrand(page, colour) {
  await expectStyle(page, 'h1').toBe(colour);
  await expectStyle(page, 'p', 'border-top-color').toBe(colour);
  expect(page.errors).toEqual([]);
}

/** Edits a token, breaks it and mends it, all with no reload. */
async function expectLiveTokens(guide, url, tokens, overlay) {
  const page = await openPage(url);
  await expectBrand(page, GREEN);
  const expectNoReload = await forbidReload(page);
  guide.replace(tokens, 'green', 'blue');
  await expectBrand(page, BLUE);
  guide.replace(tokens, '$brand', '$bland');
  await page.locator(overlay).getByText('Undefined variable').first().waitFor();
  await expectBrand(page, BLUE);
  guide.replace(tokens, '$bland', '$brand');
  await page.locator(overlay).waitFor({ state: 'detached' });
  await expectNoReload();
  await page.close();
}

test('a Vite app', SLOW, async () => {
  const guide = openGuide('vite-app.md');
  const url = await guide.follow('Set up', 'Write the app', 'Edit it live');
  await expectLiveTokens(guide, url, 'src/_tokens.scss', 'vite-error-overlay');

  await expectBrand(await openPage(await guide.follow('Build it')), BLUE);
  expect(guide.list('dist').filter((name) => name.endsWith('.css'))).toHaveLength(1);
});

test('a widget', SLOW, async () => {
  async function expectNoLeaks(page, colour) {
    await expectStyle(page, '[data-likes] button', 'background-color').toBe(colour);
    const inside = await stylesOf(page, '[data-likes] button', 'color', 'border-radius');
    expect(inside).toEqual([WHITE, '8px']);
    expect(await stylesOf(page, 'body', 'margin-top', '--mantine-scale')).toEqual(['8px', '']);
    expect(page.errors).toEqual([]);
  }
  const guide = openGuide('widget.md');
  await guide.follow('Set up', 'Write the component', 'Put it in a widget');
  const page = await openPage(await guide.follow('Try it'));
  await expectNoLeaks(page, GREEN);
  await page.getByText('Likes: 0').click();
  await page.mouse.move(0, 0);
  guide.replace('src/Likes.module.scss', 'green', 'blue');
  await expectNoLeaks(page, BLUE);
  expect(await page.locator('[data-likes] button').first().textContent()).toBe('Likes: 1');
  expect(await page.getByText('Thank you').isVisible()).toBe(true);

  await expectNoLeaks(await openPage(await guide.follow('Ship it')), BLUE);
  expect(guide.list('dist')).toEqual(['customer.html', 'likes.iife.js']);
});

test('themes', SLOW, async () => {
  const expectPaper = (page) => expectStyle(page, 'body', 'background-color');

  async function expectThemes(url) {
    const page = await openPage(url, { colorScheme: 'dark' });
    await expectPaper(page).toBe(BLACK);
    await page.emulateMedia({ colorScheme: 'light' });
    await expectPaper(page).toBe(WHITE);
    const tab = await page.context().newPage();
    await tab.goto(url);
    await page.getByLabel('Theme').selectOption('dark');
    await expectPaper(page).toBe(BLACK);
    await expect.poll(() => tab.getByLabel('Theme').inputValue()).toBe('dark');
    expect(page.errors).toEqual([]);

    // With no module, only the inline script can have painted the choice.
    const requested = [];
    await page.route('**/*', (route) => {
      requested.push(route.request().url());
      return route.request().resourceType() === 'script' ? route.abort() : route.continue();
    });
    await page.reload();
    expect(await stylesOf(page, 'body', 'background-color', 'color-scheme')).toEqual([
      BLACK,
      'dark',
    ]);
    expect(await page.getAttribute('html', 'data-theme')).toBe('dark');
    expect(requested.filter((each) => each.includes('light'))).toEqual([]);
  }
  const guide = openGuide('themes.md');
  await expectThemes(await guide.follow('Set up', 'Write the themes', 'Add a switch', 'Try it'));
  await expectThemes(await guide.follow('Build it'));
});

test('brands', SLOW, async () => {
  const buttonIn = (page, part) => expectStyle(page, `${part} .btn`, 'background-color');
  const guide = openGuide('brands.md');
  const steps = ['Set up', 'Write the brands', 'Use the first brand', 'Add the switches'];
  const page = await openPage(await guide.follow(...steps, 'Build it'));
  await expectStyle(page, 'h1').toBe(GREEN);
  await buttonIn(page, 'main').toBe(GREEN);
  await buttonIn(page, 'aside').toBe(BLUE);
  await page.getByLabel('Brand').selectOption('bolt');
  await page.getByLabel('Mode').selectOption('dark');
  await expectStyle(page, 'h1').toBe(BLUE);
  await expectStyle(page, 'html', 'color-scheme').toBe('dark');
  await page.reload();
  await buttonIn(page, 'main').toBe(BLUE);
  expect(await styleOf(page, 'body', 'background-color')).toBe('rgb(33, 37, 41)');
  expect(guide.list('dist').filter((name) => name.endsWith('.css'))).toHaveLength(1);
  expect(page.errors).toEqual([]);
});

test('an Express site', SLOW, async () => {
  const guide = openGuide('express.md');
  const url = await guide.follow('Set up', 'Write the styles', 'Write the server', 'Edit it live');
  await expectLiveTokens(guide, url, 'styles/_tokens.scss', 'styleroots-overlay');

  const production = await guide.follow('Go to production');
  guide.remove('styles');
  const page = await openPage(production);
  await expectBrand(page, BLUE);
  const sheet = await fetch(
    await page
      .locator('link')
      .first()
      .evaluate(({ href }) => href),
  );
  expect(sheet.headers.get('cache-control')).toContain('immutable');
  expect(await page.locator('script').count()).toBe(0);
});

test('a component library', SLOW, async () => {
  const guide = openGuide('library.md');
  await guide.follow('Set up', 'Write two components', 'Build and pack it');
  const page = await openPage(await guide.follow('Try it in an app'));
  await expectStyle(page, 'button', 'background-color').toBe(GREEN);
  expect([await styleOf(page, 'button'), await countRules(page, /badge/)]).toEqual([WHITE, 0]);
  expect(readAll(guide, '.css', 'ui/dist')).toContain('badge');

  const { exports } = JSON.parse(guide.read('ui/package.json'));
  for (const format of ['import', 'require'])
    expect(guide.read(`app/node_modules/@acme/ui/${exports['./button'].types[format]}`)).toContain(
      'label: string',
    );
  guide.write(
    'app/render.js',
    `import { Button } from '@acme/ui';
    import { renderToString } from 'react-dom/server';
    console.log(renderToString(Button({ label: 'Water' })));`,
  );
  expect(await node(guide, 'app/render.js')).toContain(await page.innerHTML('#app'));
});
