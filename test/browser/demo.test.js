import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { expectStyle, forbidReload, openPage, styleOf } from '../support/browser.js';
import { startNode, startServer } from '../support/command.js';
import { CHECKOUT, createProject } from '../support/project.js';

const SERVER = 'demo/server.js';
const STYLES = 'demo/public/styles';
const TOKENS = `${STYLES}/_tokens.scss`;
const BRAND = 'rgb(1, 2, 3)';
const [CLAY, IRIS] = ['rgb(194, 65, 12)', 'rgb(109, 40, 217)'];

/** A copy of the demo with a known brand colour, whatever a visitor has left in the original. */
function copyDemo() {
  const packages = ['styleroots', 'express', 'bootstrap', '@fortawesome/fontawesome-free'];
  const project = createProject({}, { packages });
  for (const name of [SERVER, 'demo/index.html', 'demo/public']) {
    cpSync(join(CHECKOUT, name), project.path(name), { recursive: true });
  }
  project.write(TOKENS, '$brand: #010203;\n$radius: 10px;');
  return project;
}

async function openDemo(project, flags, contextOptions) {
  const { origin } = await startServer(project.root, [SERVER, ...flags], { PORT: '0' });
  const page = await openPage(undefined, { reducedMotion: 'reduce', ...contextOptions });
  page.on('response', (response) => response.status() >= 400 && page.errors.push(response.url()));
  await page.goto(origin);
  await page.locator('#map td').first().waitFor();
  return page;
}

/** Waits for a property of the card in each root, the closed ones too. */
const expectCards = (page, selector, property) =>
  expect.poll(() =>
    page.evaluate(`import('/@styles/client.js').then(({ styleRoots }) =>
      [...styleRoots].map((root) => root.querySelector('article ${selector}'))
        .map((node) => node && getComputedStyle(node).getPropertyValue('${property}')))`),
  );

const expectRow = (page, name) =>
  expect.poll(() => page.locator('#map tr', { hasText: name }).locator('td').allTextContents());

const everywhere = (value) => [value, value, value];

test('a save restyles every root in place; a broken one shows the overlay; a deleted sheet leaves', async () => {
  const project = copyDemo();
  const page = await openDemo(project, []);
  await expectCards(page, '.btn', 'background-color').toEqual(everywhere(BRAND));
  expect(await page.locator('plant-card').evaluate((host) => host.shadowRoot)).toBe(null);
  await page.getByText(TOKENS).waitFor();
  await page.fill('#note', 'typed');
  const expectNoReload = await forbidReload(page);

  project.replace(TOKENS, '#010203;', '$nope;');
  await page.getByText('_tokens.scss:1:9').waitFor();
  await expectCards(page, '.btn', 'background-color').toEqual(everywhere(BRAND));

  project.replace(TOKENS, '$nope', '#040506');
  await page.locator('styleroots-overlay').waitFor({ state: 'detached' });
  await expectCards(page, '.btn', 'background-color').toEqual(everywhere('rgb(4, 5, 6)'));
  await expect.poll(() => page.textContent('#brand')).toBe('#040506');

  await expectCards(page, '', 'display').toEqual(everywhere('grid'));
  project.remove(`${STYLES}/card.module.scss`);
  await expectCards(page, '', 'display').toEqual(everywhere('block'));
  await expectRow(page, 'card.module').toEqual([]);

  expect(await page.inputValue('#note')).toBe('typed');
  await expectNoReload();
  expect(page.errors).toEqual([]);
}, 120_000);

test('built, and with its sources gone, all of it works by keyboard on a phone', async () => {
  const project = copyDemo();
  expect(await startNode(project.root, [SERVER, '--build']).ended).toMatchObject({ status: 0 });
  project.remove(STYLES);
  const page = await openDemo(project, ['--prebuilt'], { viewport: { width: 340, height: 700 } });
  const press = async (...keys) => {
    for (const key of keys) await page.keyboard.press(key);
  };
  const expectInk = (colour) => expectCards(page, 'strong', 'color').toEqual(everywhere(colour));

  await expectCards(page, '.btn', 'background-color').toEqual(everywhere(BRAND));
  await expectCards(page, 'span', 'font-weight').toEqual(everywhere('600'));
  await expectRow(page, 'pill.module').toEqual(['<style>', 'shared', '<style>']);
  await expectRow(page, 'page.scss').toEqual(['<link>', '–', '–']);
  await page.waitForFunction(() => [...document.fonts].some(({ status }) => status === 'loaded'));

  // From System, past Light, to Dark; and on to the theme that has not been fetched.
  await press('Tab', 'ArrowRight', 'ArrowRight');
  await expectInk('rgb(233, 239, 236)');
  await expectRow(page, 'sepia').toEqual([]);
  await press('ArrowRight');
  await expectInk('rgb(59, 44, 26)');
  await expectRow(page, 'dark').toEqual(everywhere('off'));

  await page.press('#add', 'Enter');
  await expectRow(page, 'sepia').toHaveLength(4);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(340);
  // Past the first component's slider, to its button.
  await press('Tab', 'Tab', 'Enter');
  await expectRow(page, 'sepia').toHaveLength(3);
  expect(await page.evaluate(() => document.activeElement.id)).toBe('add');

  const buttons = () =>
    Promise.all(
      ['#in-document', '#other-brand'].map((id) => styleOf(page, `${id} .btn`, 'background-color')),
    );
  await expect.poll(buttons).toEqual([BRAND, IRIS]);
  await page.press('[value=fern]', 'ArrowRight');
  await expectCards(page, '.btn', 'background-color').toEqual(everywhere(CLAY));
  await press('ArrowRight');
  await expect.poll(buttons).toEqual([IRIS, CLAY]);

  await page.press('#preview', 'Space');
  await expectInk('rgb(0, 0, 0)');
  await press('Space');
  await expectRow(page, 'print').toEqual(everywhere('print'));

  const own = ':root { --paper: #ffffff; --ink: #070809 }';
  await page.fill('#css', own);
  await press('Tab', 'Enter');
  await expectInk('rgb(7, 8, 9)');
  await page.reload();
  expect(await styleOf(page, 'h1')).toBe('rgb(7, 8, 9)');
  await expect.poll(() => page.inputValue('#css')).toBe(own);
  await page.press('#forget', 'Enter');
  await expectStyle(page, 'h1').toBe('rgb(22, 32, 28)');
  expect(page.errors).toEqual([]);
}, 120_000);
