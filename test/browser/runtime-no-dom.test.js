import { Window } from 'happy-dom';
import { JSDOM } from 'jsdom';
import { afterEach, expect, test, vi } from 'vitest';
import { openPage } from '../support/browser.js';
import { CHECKOUT } from '../support/project.js';
import { listen } from '../support/server.js';
import sirv from 'sirv';

/** What a component's module may do while it is evaluated, wherever that is. */
async function useEverything({ client, themes: { createThemes } }) {
  const sheet = client.sheets.define({ id: 'a', css: 'p{}', classes: { a: '_a' } });
  client.configure({ hoist: false });
  client.sheets.use(sheet);
  sheet.attach()();
  sheet.enabled = false;
  await Promise.all([sheet.ready, client.sheetFromUrl('/b.css').ready]);
  const themes = createThemes({ themes: { light: sheet, dark: '/dark.css' } });
  await themes.ready;
  const first = themes.current;
  await themes.set('dark');
  themes.dispose();
  // Its themes are those of the page's tags, which only a browser can read.
  await createThemes().set('dark');
  return [sheet.classes.a, `${sheet.styleSheet}`, client.styleRoots.size, first, themes.current];
}
const RESULT = ['_a', 'undefined', 0, 'light', 'dark'];

afterEach(() => {
  vi.unstubAllGlobals();
  vi.resetModules();
});

test('every entry works in Node', async () => {
  const client = await import('../../src/client/index.ts');
  const themes = await import('../../src/client/themes/index.ts');
  (await import('../../src/client/links.ts')).adoptLinks(['http://localhost/a.css']);
  (await import('../../src/client/live/socket.ts')).watchText('/a.scss', 'hash');
  (await import('../../src/client/live/vite.ts')).connectVite({});
  expect(await useEverything({ client, themes })).toEqual(RESULT);
  expect(Object.keys(client).sort()).toEqual([
    'configure',
    'sheetFromText',
    'sheetFromUrl',
    'sheets',
    'sheetsIn',
    'styleRoots',
  ]);
  expect(Object.keys(themes)).toEqual(['createThemes']);
});

test('the served modules work in a worker', async () => {
  const { origin } = await listen(sirv(`${CHECKOUT}/dist/browser`, { dev: true }));
  const page = await openPage(`${origin}/client.js`);
  const source = `
    import * as client from '${origin}/client.js';
    import * as themes from '${origin}/themes.js';
    import '${origin}/client.live.js';
    (${useEverything})({ client, themes }).then(postMessage, (error) => postMessage(String(error)));`;
  const result = await page.evaluate((text) => {
    const url = URL.createObjectURL(new Blob([text], { type: 'text/javascript' }));
    const worker = new Worker(url, { type: 'module' });
    return new Promise((resolve) => {
      worker.onmessage = ({ data }) => resolve(data);
      worker.onerror = ({ message }) => resolve(message);
    });
  }, source);
  expect(result).toEqual(RESULT);
});

test.each([
  ['jsdom', () => new JSDOM('<!doctype html>', { url: 'http://localhost/' }).window],
  ['happy-dom', () => new Window({ url: 'http://localhost/' })],
])('%s sees the styles', async (_name, createWindow) => {
  const window = createWindow();
  const { document } = window;
  vi.stubGlobal('document', document);
  vi.stubGlobal('MutationObserver', window.MutationObserver);
  const { sheetFromText, sheets, styleRoots } = await import('../../src/client/index.ts');
  const paragraph = document.body.appendChild(document.createElement('p'));
  const root = document.body
    .appendChild(document.createElement('div'))
    .attachShadow({ mode: 'open' });
  styleRoots.add(root);
  sheets.use(sheetFromText('a', 'p{top:1px;left:1px}'));
  sheets.use(sheetFromText('b', 'p{top:2px}'));
  const { top, left } = window.getComputedStyle(paragraph);
  expect([top, left, (root.adoptedStyleSheets ?? root.children).length]).toEqual(['2px', '1px', 2]);
});
