import { describe, expect, test } from 'vitest';
import { renderThemeTags } from '../../src/server/http/theme-tags.ts';
import { expectStyle, openPage, styleOf } from '../support/browser.js';
import { createProject } from '../support/project.js';
import { createStyles, listen, serveProject } from '../support/server.js';
import { BLUE, GREEN, RED } from './scenarios/support.js';

const ODD_NAME = `</script><b x="'&`;
const FILES = { light: 'light.scss', dark: 'dark.scss', [ODD_NAME]: 'odd.scss' };

// Notes each frame's colour from the first on. The modules are held back until `start()`.
const SCRIPT = `
  window.seen = [];
  requestAnimationFrame(function sample() {
    const text = document.querySelector('p');
    const color = text && getComputedStyle(text).color;
    if (color && color !== seen.at(-1)) seen.push(color);
    requestAnimationFrame(sample);
  });
  window.start = async () => {
    window.themes = (await import('/@styles/themes.js')).createThemes();
    await themes.ready;
  };`;

const html = (tags) =>
  `<!doctype html><head><script nonce="abc">${SCRIPT}</script>${tags}</head><p>text</p>`;

async function serveThemes(mode, options) {
  const project = createProject({
    'light.scss': 'p { color: red }',
    'dark.scss': 'p { color: blue }',
    'odd.scss': 'p { color: green }',
  });
  const prebuilt = mode === 'prebuilt' ? project.path('dist') : undefined;
  if (prebuilt) await createStyles(project).build({ entries: ['*.scss'], outDir: prebuilt });
  const { origin, styles } = await serveProject(project, { prebuilt });
  project.write('index.html', html(await styles.themeTags(FILES, options)));
  return { origin, project };
}

const start = (page) => page.evaluate(() => window.start());
const choose = (page, name) => page.evaluate((choice) => window.themes.set(choice), name);

/** The colours of all frames so far, the next one included. */
const seen = (page) =>
  page.evaluate(() => new Promise(requestAnimationFrame).then(() => window.seen));

async function openThemed(url, contextOptions) {
  const page = await openPage(url, contextOptions);
  await start(page);
  return page;
}

describe.each(['live', 'prebuilt'])('%s', (mode) => {
  test('every frame has one theme, across a switch and a reload, and no other is fetched', async () => {
    const page = await openThemed((await serveThemes(mode)).origin);
    expect(await seen(page)).toEqual([RED]);
    await choose(page, ODD_NAME);
    expect(await seen(page)).toEqual([RED, GREEN]);

    const requested = new Set();
    page.on('request', (request) => requested.add(/(\w+)\.\w+\.css/.exec(request.url())?.[1]));
    await page.reload();
    expect(await page.getAttribute('html', 'data-theme')).toBe(ODD_NAME);
    await seen(page);
    await start(page);
    expect(await seen(page)).toEqual([GREEN]);
    expect([...requested].filter(Boolean)).toEqual(['odd']);
    expect(await page.evaluate(() => document.styleSheets.length)).toBe(1);
    expect(page.errors).toEqual([]);
  });

  test('a theme seen once switches offline, after a reload', async () => {
    const page = await openThemed((await serveThemes(mode)).origin);
    for (const name of ['dark', 'light']) await choose(page, name);
    // This write ends after those of the copies.
    await page.evaluate(() => window.themes.define('mine', ''));
    await page.route('**/{dark,odd}.*.css', (route) => route.abort());
    await page.reload();
    await start(page);
    await choose(page, 'dark');
    await expect(choose(page, ODD_NAME)).rejects.toThrow('Could not load');
    expect(await styleOf(page, 'p')).toBe(BLUE);
  });
});

test("'system' is painted first and followed live, until the visitor chooses", async () => {
  const page = await openPage((await serveThemes('live')).origin, { colorScheme: 'dark' });
  expect(await styleOf(page, 'html', 'color-scheme')).toBe('dark');
  await start(page);
  expect(await seen(page)).toEqual([BLUE]);
  await page.emulateMedia({ colorScheme: 'light' });
  await expectStyle(page, 'p').toBe(RED);
  expect(await page.evaluate(() => [window.themes.choice, localStorage.length])).toEqual([
    'system',
    0,
  ]);
  await choose(page, 'light');
  await page.emulateMedia({ colorScheme: 'dark' });
  await seen(page);
  expect(await seen(page)).toEqual([BLUE, RED]);
});

test('tabs follow each other, and the follower writes nothing', async () => {
  const { origin } = await serveThemes('live');
  const leader = await openThemed(origin);
  const follower = await leader.context().newPage();
  await follower.goto(origin);
  await start(follower);
  await follower.evaluate(() => {
    window.writes = 0;
    Storage.prototype.setItem = () => window.writes++;
  });
  await choose(leader, 'dark');
  await expectStyle(follower, 'p').toBe(BLUE);
  await leader.evaluate(() => window.themes.define('mine', 'p{color:green}'));
  await choose(leader, 'mine');
  await expectStyle(follower, 'p').toBe(GREEN);
  await leader.evaluate(() => window.themes.define('mine', 'p{color:blue}'));
  await expectStyle(follower, 'p').toBe(BLUE);
  await leader.evaluate(() => localStorage.clear());
  await expectStyle(follower, 'p').toBe(RED);
  expect(await follower.evaluate(() => window.writes)).toBe(0);
});

test("a visitor's theme is painted first; the system's stands in where it did not fit", async () => {
  const page = await openThemed((await serveThemes('live', { initial: 'dark' })).origin);
  await page.evaluate(() => window.themes.define('mine', 'p{color:green}/*</style>*/'));
  await choose(page, 'mine');
  await page.reload();
  await seen(page);
  await start(page);
  expect(await seen(page)).toEqual([GREEN]);

  await page.evaluate(() => window.themes.define('mine', `p{color:green}/*${'é'.repeat(6e6)}*/`));
  await page.reload();
  expect(await seen(page)).toEqual([RED]);
  await start(page);
  expect(await seen(page)).toEqual([RED, GREEN]);
});

test.for([
  ['is blocked', `Object.defineProperty(window, 'localStorage', { get() { throw Error() } })`],
  ['names a retired theme', `localStorage['styleroots-theme'] = '{"version":1,"choice":"gone"}'`],
])('the initial theme is painted first where storage %s', async ([, prelude]) => {
  const page = await openPage();
  await page.addInitScript(prelude);
  await page.goto((await serveThemes('live', { initial: 'dark' })).origin);
  expect(await seen(page)).toEqual([BLUE]);
  await start(page);
  await choose(page, 'light');
  expect([await seen(page), page.errors]).toEqual([[BLUE, RED], []]);
});

test('a page that never calls createThemes follows edits and the system, with one sheet', async () => {
  const { origin, project } = await serveThemes('live');
  const client = '<script type="module" src="/@styles/client.js"></script>';
  project.write('index.html', project.read('index.html') + client);
  const page = await openPage(origin);
  project.write('light.scss', 'p { color: green }');
  await expectStyle(page, 'p').toBe(GREEN);
  await page.emulateMedia({ colorScheme: 'dark' });
  await expectStyle(page, 'p').toBe(BLUE);
  await expect.poll(() => page.evaluate(() => document.styleSheets.length)).toBe(1);
  expect(await seen(page)).toEqual([RED, GREEN, BLUE]);
});

test('editing a theme updates it, and does not switch on one that is off', async () => {
  const { origin, project } = await serveThemes('live');
  const page = await openThemed(origin);
  await page.evaluate(() => window.themes.preload('dark'));
  project.write('dark.scss', 'p { color: blue; top: 2px }');
  project.write('light.scss', 'p { color: red; top: 1px }');
  await expectStyle(page, 'p', 'top').toBe('1px');
  expect(await seen(page)).toEqual([RED]);
  await choose(page, 'dark');
  await expectStyle(page, 'p', 'top').toBe('2px');
});

test('without JavaScript the system theme applies', async () => {
  const { origin } = await serveThemes('live');
  const page = await openPage(origin, { javaScriptEnabled: false, colorScheme: 'dark' });
  expect(await styleOf(page, 'p')).toBe(BLUE);
  await page.emulateMedia({ colorScheme: 'light' });
  expect(await styleOf(page, 'p')).toBe(RED);
});

test('the nonce of the tags is all that a strict CSP needs', async () => {
  const { origin } = await serveThemes('live', { nonce: 'abc' });
  const page = await openPage();
  await page.route(`${origin}/`, async (route) => {
    const body = await (await route.fetch()).text();
    const policy = "script-src 'nonce-abc' 'self'; style-src 'nonce-abc'";
    await route.fulfill({
      body,
      contentType: 'text/html',
      headers: { 'content-security-policy': policy },
    });
  });
  await page.goto(origin);
  await seen(page);
  await start(page);
  await choose(page, 'dark');
  expect(await seen(page)).toEqual([RED, BLUE]);
});

test.each([
  ['blocking', ''],
  ['no blocking', '<script>delete HTMLLinkElement.prototype.blocking</script>'],
])(
  'the script obeys its options, and takes URLs as text, in a browser with %s',
  async (_, prelude) => {
    const urls = { a: 'a.css?"><b>', b: 'b.css' };
    const tags = renderThemeTags(urls, {
      forced: 'a',
      attribute: 'data-look',
      colorScheme: { a: 'dark' },
    });
    const { origin } = await listen((req, res) => {
      res.setHeader('content-type', req.url === '/' ? 'text/html' : 'text/css');
      res.end(
        req.url === '/'
          ? html(prelude + tags)
          : `p{color:${req.url.startsWith('/a') ? 'green' : 'red'}}`,
      );
    });
    const page = await openPage(origin);
    expect(await seen(page)).toEqual([GREEN]);
    expect(await page.getAttribute('html', 'data-look')).toBe('a');
    expect(await styleOf(page, 'html', 'color-scheme')).toBe('dark');
    expect(await page.locator('b').count()).toBe(0);
  },
);

test('tags that could paint nothing are refused', () => {
  expect(() => renderThemeTags({})).toThrow('at least one');
  expect(() => renderThemeTags({ system: 'a.css' })).toThrow('"system"');
  expect(() => renderThemeTags({ a: 'a.css', b: 'b.css' }, { initial: 'c' })).toThrow(/"c".*a, b/);
  expect(() => renderThemeTags([])).toThrow('at least one');
  expect(() => renderThemeTags([{}])).toThrow('names');
});

test.each([
  { attribute: 'data theme' },
  { attribute: ['class', 7] },
  { values: ['night'] },
  { cookie: 'yes' },
  { position: 'top' },
  { system: 'dark' },
])('a wrong option is named: %j', (options) => {
  expect(() => renderThemeTags(['a'], options)).toThrow(`"${Object.keys(options)}" must be`);
});
