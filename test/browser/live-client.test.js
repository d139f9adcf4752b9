// The live client against a scripted server, which can send what a real one only rarely does.
import { build } from 'esbuild';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { WebSocketServer } from 'ws';
import { BROWSER_BUILD } from '../../scripts/bundle.js';
import { MAX_MESSAGE_BYTES } from '../../src/shared/messages.ts';
import { expectStyle, forbidReload, openPage, styleOf } from '../support/browser.js';
import { CHECKOUT } from '../support/project.js';
import { listen } from '../support/server.js';
import { BLACK, BLUE, GREEN, RED } from './scenarios/support.js';

/* global live */
const NOTHING = { type: 'update', sheets: [], links: [], removed: [], faults: [] };
const FAULT = { file: 'a.scss', line: 2, column: 3, message: '<b>Bad</b>', frame: '2 | <i>' };

const modules = {};
beforeAll(async () => {
  const entries = { socket: ['live/socket'], vite: ['live/vite', 'index'] };
  for (const [name, paths] of Object.entries(entries)) {
    const contents = [
      ...paths.map((path) => `export * from './src/client/${path}.ts';`),
      "export * from './test/browser/scenarios/support.js';",
    ].join('');
    const stdin = { contents, resolveDir: CHECKOUT };
    modules[`/${name}.js`] = (
      await build({ ...BROWSER_BUILD, stdin, write: false })
    ).outputFiles[0].text;
  }
});

/** `/<name>.<hash>.css` and `/<name>.css` answer with `files[path]`. The page has `window.live`. */
async function openLivePage(markup, files = {}, { entry = 'socket', policy = '' } = {}) {
  const script = `<script type="module">import * as live from '/${entry}.js'; window.live = live</script>`;
  const { server, origin } = await listen((req, res) => {
    const [type, body] =
      req.url === '/'
        ? ['text/html', `<!doctype html>${markup}${script}`]
        : [req.url in modules ? 'text/javascript' : 'text/css', modules[req.url] ?? files[req.url]];
    res.writeHead(body === undefined ? 500 : 200, {
      'content-type': type,
      'content-security-policy': policy,
      'server-timing': 'styleroots;desc="served"',
    });
    res.end(body);
  });
  const sockets = new WebSocketServer({ server, path: '/hmr', maxPayload: MAX_MESSAGE_BYTES });
  const drop = () => sockets.clients.forEach((socket) => socket.terminate());
  onTestFinished(drop);
  const watches = [];
  sockets.on('connection', (socket) => {
    watches.length = 0;
    socket.on('message', (data) => watches.push(...JSON.parse(data).watches));
  });
  const page = await openPage(origin);
  if (entry === 'socket') await expect.poll(() => sockets.clients.size).toBe(1);
  const send = (update) =>
    sockets.clients.forEach((socket) => socket.send(JSON.stringify({ ...NOTHING, ...update })));
  return { page, watches, send, drop };
}

const paths = (watches) => watches.map(({ path }) => path).sort();

test('a link is swapped with no unstyled frame, keeps its attributes, and survives a failure', async () => {
  const { page, watches, send } = await openLivePage(
    '<link rel="stylesheet" href="/a.css" id="mine" media="screen"><p>text</p>',
    {
      '/a.css': 'p{color:red}',
      '/a.22222222.css': 'p{color:green}',
      '/a.33333333.css': 'p{color:blue}',
    },
  );
  await expect.poll(() => watches).toEqual([{ as: 'link', path: '/a.css', hash: 'served' }]);
  await page.evaluate(
    () => void (window.stopSampling = live.sampleFrames(() => live.look(document))),
  );

  const failure = page.waitForResponse('**/a.11111111.css');
  send({ links: [{ path: '/a.css', url: '/a.11111111.css' }] });
  await failure;
  await expect.poll(() => page.locator('link').count()).toBe(1);
  send({ links: [{ path: '/a.css', url: '/a.22222222.css' }] });
  await expectStyle(page, 'p').toBe(GREEN);
  expect(await page.evaluate(() => window.stopSampling())).toEqual([RED, GREEN]);

  send({ removed: ['/a.css'] });
  await expectStyle(page, 'p').toBe(BLACK);
  send({ links: [{ path: '/a.css', url: '/a.33333333.css' }] });
  await expectStyle(page, 'p').toBe(BLUE);
  expect(await page.getAttribute('link#mine', 'media')).toBe('screen');
  expect(await page.locator('link').count()).toBe(1);
});

test('links that failed, came late, or are in shadow roots and frames are watched', async () => {
  const link = (name) => `<link rel=stylesheet href=/${name}.css>`;
  const { page, watches, send } = await openLivePage(
    `${link('broken')}<p>text</p><iframe srcdoc="${link('framed')}"></iframe>
     <div><template shadowrootmode="open">${link('shadow')}</template></div>`,
    { '/broken.11111111.css': 'p{color:red}' },
  );
  await page.evaluate((html) => document.body.insertAdjacentHTML('beforeend', html), link('late'));
  await expect
    .poll(() => paths(watches))
    .toEqual(['/broken.css', '/framed.css', '/late.css', '/shadow.css']);
  send({ links: [{ path: '/broken.css', url: '/broken.11111111.css' }] });
  await expectStyle(page, 'p').toBe(RED);
});

test('sheets from URLs update, leave and return in the document and in closed roots', async () => {
  const { page, watches, send } = await openLivePage('<p>text</p>', {
    '/a.css': 'p{color:red}',
    '/b.css': '',
    '/a.11111111.css': 'p{color:green}',
  });
  await page.evaluate(() => {
    window.roots = [document, live.shadow({ mode: 'closed' })];
    for (const root of window.roots) live.sheetFromUrl('/a.css').attach(root);
  });
  const expectColor = (color) =>
    expect
      .poll(() => page.evaluate(() => window.roots.map((root) => live.look(root))))
      .toEqual([color, color]);
  await expectColor(RED);
  await expect.poll(() => paths(watches)).toEqual(['/a.css']);
  await page.evaluate(() => void live.sheetFromUrl('/b.css').attach(window.roots[1]));
  await expect.poll(() => paths(watches)).toEqual(['/a.css', '/b.css']);

  const links = [{ path: '/a.css', url: '/a.11111111.css' }];
  send({ links });
  await expectColor(GREEN);
  send({ removed: ['/a.css'] });
  await expectColor(BLACK);
  send({ links });
  await expectColor(GREEN);
});

test('records update in place, gain imports, swap them, leave and return', async () => {
  const { page, send } = await openLivePage('<p>text</p>');
  const isSamePage = await forbidReload(page);
  await page.evaluate(() => {
    for (const id of ['a', 'b'])
      live.sheets.use(live.sheets.define({ id, css: live.marked(id), path: `/${id}` }));
  });
  const record = (id, imports = []) => ({
    id,
    css: `.is-${id}2{top:0}`,
    path: `/${id}`,
    hash: '2',
    imports,
  });
  const expectSheets = () => expect.poll(() => page.evaluate(() => live.applied(document)));

  send({ sheets: [record('base'), record('a', ['base'])] });
  await expectSheets().toEqual(['base2', 'a2', 'b']);
  send({ removed: ['/a'] });
  await expectSheets().toEqual(['b']);
  send({ sheets: [record('a', ['b'])] });
  await expectSheets().toEqual(['b', 'a2']);
  send({ sheets: [record('b', ['a']), record('a')] });
  await expectSheets().toEqual(['a2', 'b2']);
  await isSamePage();
  expect(page.errors).toEqual([]);

  const reloaded = page.waitForEvent('load');
  send({ reload: true });
  await reloaded;
});

test('many watches are split, and are sent again with their newest versions on reconnecting', async () => {
  const { page, watches, send, drop } = await openLivePage('');
  await page.evaluate(() => {
    for (let index = 0; index < 1000; index++) {
      live.sheets.define({
        id: `${index}`,
        css: '',
        path: `/${'é'.repeat(60)}${index}`,
        hash: '1',
      });
    }
    live.watchText('/text', 'text');
  });
  await expect.poll(() => watches.length).toBe(1001);
  const { path } = watches[0];
  send({ sheets: [{ id: '0', css: 'new', path, hash: '2', imports: [] }] });
  await expect.poll(() => page.evaluate(() => live.sheets.get('0').css)).toBe('new');
  drop();
  await expect
    .poll(() => [watches.length, watches[0]])
    .toEqual([1001, { as: 'sheet', path, hash: '2' }]);
  expect(watches.at(-1)).toEqual({ as: 'inline', path: '/text', hash: 'text' });
});

test("the overlay shows a fault as text, despite the page's CSS and a strict CSP", async () => {
  const { page, send } = await openLivePage(
    `<style nonce="abc">:root > *, body * { display: none !important }
      * { color: red !important; font-size: 1px !important; visibility: hidden !important }
      html { transform: scale(0.1); text-transform: uppercase }</style>`,
    {},
    { policy: "style-src 'nonce-abc'; require-trusted-types-for 'script'" },
  );
  const dialog = page.locator('styleroots-overlay [popover]');
  send({ faults: [FAULT] });
  await expect.poll(() => dialog.isVisible()).toBe(true);
  expect(await dialog.innerText()).toMatch(/a\.scss:2:3\s+<b>Bad<\/b>\s+2 \| <i>/);
  expect(await styleOf(page, 'styleroots-overlay pre', 'font-size')).toBe('14px');
  expect(await dialog.boundingBox()).toEqual({ x: 0, y: 0, ...page.viewportSize() });

  await page.keyboard.press('Escape');
  expect(await dialog.count()).toBe(0);
  send({ faults: [{ ...FAULT, line: 5 }] });
  await expect.poll(() => dialog.count()).toBe(1);
  send({});
  await expect.poll(() => dialog.count()).toBe(0);
});

async function openVitePage(markup, files) {
  const { page } = await openLivePage(markup, files, { entry: 'vite' });
  await page.evaluate(() => {
    window.sent = [];
    live.connectVite({
      send: (_event, message) => window.sent.push(message),
      on: (event, listener) => event === 'styleroots' && (window.receive = listener),
    });
    window.root = live.shadow();
    live.styleRoots.add(window.root);
  });
  const send = (update) =>
    page.evaluate((message) => window.receive(message), { ...NOTHING, ...update });
  return { page, send };
}

test("under Vite, `order` places, removes and restores imported sheets, after index.html's links", async () => {
  const { page, send } = await openVitePage(
    `<link rel="stylesheet" href="/page.css" data-styleroots="page" data-styleroots-import>
     <script type="module" src="/vite.js"></script>`,
    { '/page.css': '.is-page{top:0}' },
  );
  const use = (...ids) =>
    page.evaluate(
      (all) => all.forEach((id) => live.sheets.use(live.sheetFromText(id, live.marked(id)))),
      ids,
    );
  const expectSheets = async (names) =>
    expect(await page.evaluate(() => [document, window.root].map(live.applied))).toEqual([
      names,
      names,
    ]);

  expect(await page.evaluate(() => window.sent[0].entries)).toEqual([`${page.url()}vite.js`]);
  await use('a', 'library', 'b');
  await send({ order: ['b', 'lazy', 'a'] });
  await use('lazy');
  await expectSheets(['page', 'b', 'lazy', 'a', 'library']);
  await send({ order: ['lazy', 'a'] });
  await expectSheets(['page', 'lazy', 'a', 'library']);
  await send({ order: ['b', 'lazy', 'a'] });
  await expectSheets(['page', 'b', 'lazy', 'a', 'library']);

  // An order that only shifts the ranks must not have the sheets parsed again.
  await page.evaluate(() => void (window.parsed = [...document.styleSheets]));
  await send({ order: ['x', 'y', 'b', 'lazy', 'a'] });
  expect(await page.evaluate(() => window.parsed.every((sheet) => sheet.ownerNode))).toBe(true);
});

test('in a small window, the overlay shows its top and leaves the focus where it is', async () => {
  const { page, send } = await openLivePage('<input autofocus>');
  await page.setViewportSize({ width: 400, height: 120 });
  await page.focus('input');
  send({ faults: [FAULT] });
  const overlay = page.locator('styleroots-overlay [popover]');
  await overlay.waitFor();
  expect(await overlay.evaluate(({ scrollTop }) => scrollTop)).toBe(0);
  expect(await page.evaluate(() => document.activeElement.localName)).toBe('input');
});

test("under Vite, a fault is shown in Vite's own overlay", async () => {
  const { page, send } = await openVitePage('');
  await page.evaluate(() => {
    class Overlay extends HTMLElement {
      constructor(error) {
        super();
        this.error = error;
      }
    }
    customElements.define('vite-error-overlay', Overlay);
  });
  await send({ faults: [FAULT] });
  expect(await page.locator('vite-error-overlay').evaluate(({ error }) => error)).toMatchObject({
    message: FAULT.message,
    loc: { file: 'a.scss', line: 2, column: 3 },
  });
  await send({});
  expect(await page.locator('vite-error-overlay, styleroots-overlay').count()).toBe(0);
});
