// Real component kits in a widget on a hostile page, compared with the same tree in a blank page.
import fs from 'node:fs';
import tailwind from '@tailwindcss/vite';
import { expect, test } from 'vitest';
import { openPage } from '../support/browser.js';
import { CHECKOUT } from '../support/project.js';
import { build, createApp, html, serveFolder, startDev } from '../vite/support.js';
import { differences, stylesBelow } from './scenarios/compare.js';

const KITS = ['mantine.jsx', 'mui.jsx', 'element-plus.js', 'tailwind.js'];
const PACKAGES = [
  'react',
  'react-dom',
  'vue',
  'element-plus',
  'tailwindcss',
  '@mantine',
  '@mui',
  '@emotion',
  '@fortawesome',
];
const FONT = 'node_modules/@fortawesome/fontawesome-free/webfonts/fa-brands-400.woff2';

const HOST_HEAD = `<meta http-equiv="content-security-policy" content="style-src 'self'">
  <link rel="stylesheet" href="/host.css">`;
const HOST_BODY =
  '<div id="clip"><div id="host"></div></div><p id="own"><span>ABC</span><button>Page</button></p>';

/** `start()` renders the kit: into a widget where the page has a host, else into the page itself. */
const entryFor = (kit) => `import { createWidget } from 'styleroots/widget';
  import styles from './${kit}?styles';
  import { render } from './${kit}';
  window.start = async () => {
    const host = document.querySelector('#host');
    const add = () => document.body.appendChild(document.createElement('div'));
    if (!host) styles.attach(document);
    window.parts = host
      ? createWidget(host, { sheets: [styles] })
      : { container: add(), portal: add(), head: document.head, html: document.documentElement };
    await parts.ready;
    render(parts);
  };`;

async function serveKits(mode) {
  const project = createApp(
    { 'public/page-font.woff2': fs.readFileSync(CHECKOUT + FONT) },
    PACKAGES,
  );
  fs.cpSync(`${CHECKOUT}test/browser/kits`, project.root, { recursive: true });
  project.write('public/host.css', project.read('host.css'));
  for (const kit of KITS) {
    project.write(`${kit}.main.js`, entryFor(kit));
    project.write(`${kit}.blank.html`, html('', '', `/${kit}.main.js`));
    project.write(`${kit}.host.html`, html(HOST_BODY, HOST_HEAD, `/${kit}.main.js`));
  }
  const input = KITS.flatMap((kit) => [`${kit}.blank.html`, `${kit}.host.html`]).map(project.path);
  const config = {
    plugins: [tailwind()],
    server: { fs: { allow: [project.root, CHECKOUT] } },
    optimizeDeps: { include: ['react/jsx-dev-runtime'] },
    build: { rolldownOptions: { input } },
    // The CSS travels with the script, as it must for a customer's page.
    options: { delivery: 'js' },
  };
  if (mode === 'development') return (await startDev(project, config)).url;
  await build(project, config);
  return (await serveFolder(project)).url;
}

async function open(url) {
  const page = await openPage(url, { viewport: { width: 900, height: 600 } });
  await page.waitForFunction(() => window.start);
  return page;
}

const buttonOf = (page, text) => page.locator('button', { hasText: text });

/** Each opens something, and names a text that is then visible. */
const OVERLAYS = [
  ['A tip', (page) => buttonOf(page, 'Tooltip').hover()],
  ['First item', (page) => buttonOf(page, 'Menu').click()],
  ['In the dialog', (page) => buttonOf(page, 'Dialog').click()],
];

async function closeOverlay(page, text) {
  if (text !== 'A tip') await page.getByText(text === 'First item' ? text : 'Done').click();
  await page.mouse.move(890, 590);
  await page.getByText(text).waitFor({ state: 'hidden' });
}

const read = (page, elements) => page.evaluate(`(${stylesBelow})(${elements})`);
const TREE = `[parts.container, ...parts.portal.children]`;
const PAGE = `[document.querySelector('#own')]`;

async function compareWithBlankPage(url, kit) {
  const pages = [await open(`${url}${kit}.blank.html`), await open(`${url}${kit}.host.html`)];
  const [, host] = pages;
  await host.evaluate(() => document.fonts.ready);
  const pageBefore = await read(host, PAGE);
  for (const page of pages) await page.evaluate(() => window.start());

  for (const [text, show] of OVERLAYS) {
    for (const page of pages) {
      await show(page);
      await page.getByText(text).waitFor();
    }
    const compare = async () =>
      differences(...(await Promise.all(pages.map((page) => read(page, TREE)))));
    await expect.poll(compare, { message: `${kit}, with "${text}"` }).toEqual([]);
    expect((await read(host, TREE)).length).toBeGreaterThan(10);
    expect(differences(pageBefore, await read(host, PAGE))).toEqual([]);
    for (const page of pages) await closeOverlay(page, text);
  }
  await pages[0].close();
  return host;
}

async function expectFocusTrap(page, kit) {
  await buttonOf(page, 'Dialog').click();
  const hasFocus = () => page.evaluate(() => window.parts.portal.matches(':focus-within'));
  await expect.poll(hasFocus).toBe(true);
  for (let presses = 0; presses < 5; presses++) {
    await page.keyboard.press('Tab');
    // Element Plus lets the focus leave, and brings it back after a timeout.
    await expect.poll(hasFocus, { message: `${kit} keeps the focus in its dialog` }).toBe(true);
  }
  await closeOverlay(page, 'In the dialog');
}

async function useAfterScrolling(page, kit) {
  await page.evaluate(() => {
    document.body.classList.add('tall');
    scrollTo(0, 850);
  });
  await page
    .getByText('Page')
    .evaluate((button) => (button.onclick = () => (window.isClicked = true)));
  await buttonOf(page, 'Menu').click();
  const offset = async () => {
    const button = await buttonOf(page, 'Menu').boundingBox();
    const item = await page.getByText('First item').boundingBox();
    return item && Math.hypot(item.x - button.x, item.y - button.y - button.height);
  };
  await page.getByText('First item').waitFor();
  await expect.poll(offset, { message: `${kit}: the menu is at its button` }).toBeLessThan(30);
  await closeOverlay(page, 'First item');

  await page.getByText('Page').click();
  expect([await page.evaluate(() => window.isClicked), page.errors]).toEqual([true, []]);
}

test.each(['development', 'a build'])(
  'four kits look and work as in a blank page, in %s',
  { timeout: 180_000 },
  async (mode) => {
    const url = await serveKits(mode);
    for (const kit of KITS) {
      const page = await compareWithBlankPage(url, kit);
      // Tailwind has no scripts, and so no focus trap.
      if (kit !== 'tailwind.js') await expectFocusTrap(page, kit);
      await useAfterScrolling(page, kit);
      await page.close();
    }
  },
);
