import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { expectStyle, forbidReload, openPage, styleOf } from '../support/browser.js';
import { listen } from '../support/server.js';
import { BLUE, build, countRules, createApp, html, readAll, RED, startDev } from './support.js';

const FILES = {
  'index.html': html('<!--app-->'),
  'base.module.scss': '.base { top: 1px }',
  'card.module.scss':
    '.card { composes: base from "./base.module.scss"; color: red; &::after { content: "</style><b>" } }',
  'island.scss': '#island { color: red }',
  'theme.scss': 'p { left: 1px }',
  'card.js': `import { card } from './card.module.scss'; export const markup = \`<p id="card" class="\${card}"></p>\`;`,
  'main.js': `import { markup } from './card.js'; window.markup = markup;`,
  'server.js': `import { markup } from './card.js'; import './island.scss';
    export { default as url } from './theme.scss?url';
    export { default as sheet } from './theme.scss?sheet';
    export const render = () => markup + '<p id="island"></p>';`,
};

async function serveRendered(project) {
  let handle;
  const http = await listen((request, response) => handle(request, response));
  const { server } = await startDev(project, {
    appType: 'custom',
    server: { middlewareMode: true, ws: { server: http.server } },
  });
  handle = (request, response) =>
    server.middlewares(request, response, async () => {
      const { render } = await server.ssrLoadModule('/server.js');
      const template = await server.transformIndexHtml(request.url, project.read('index.html'));
      response.setHeader('Content-Type', 'text/html');
      response.end(template.replace('<!--app-->', render()));
    });
  return { ...http, server };
}

test('a rendered page has its styles before any script runs', async () => {
  const { origin } = await serveRendered(createApp(FILES));
  const page = await openPage(origin, { javaScriptEnabled: false });
  for (const id of ['#card', '#island']) expect(await styleOf(page, id)).toBe(RED);
  expect(await styleOf(page, '#card', 'top')).toBe('1px');
  expect(await page.locator('b').count()).toBe(0);
});

test('the client takes the tags over, and they stay live', async () => {
  const project = createApp(FILES);
  const { origin, server } = await serveRendered(project);
  const page = await openPage(origin);
  await page.waitForFunction(() => window.markup);
  expect([await countRules(page, /_card_\w+$/), await countRules(page, /_base_/)]).toEqual([1, 1]);
  const expectNoReload = await forbidReload(page);
  for (const name of ['card.module.scss', 'island.scss']) project.replace(name, 'red', 'blue');
  for (const id of ['#card', '#island']) await expectStyle(page, id).toBe(BLUE);
  expect(await countRules(page, /_card_\w+$/)).toBe(1);
  await expectNoReload();

  project.replace('theme.scss', '1px', '2px');
  await expect
    .poll(async () => (await server.ssrLoadModule('/server.js')).sheet.css)
    .toContain('2px');
});

test('names and URLs agree between development, the client build and the server build', async () => {
  const project = createApp({
    ...FILES,
    'main.js': `${FILES['main.js']} import url from './theme.scss?url'; window.url = url;`,
  });
  const { server } = await startDev(project);
  const inDevelopment = (await server.ssrLoadModule('/server.js')).render();
  await build(project);
  await build(project, { build: { ssr: 'server.js', outDir: 'server' } });
  const built = await import(pathToFileURL(project.path('server/server.js')).href);
  expect(built.render()).toBe(inDevelopment);
  expect(readAll(project, '.css')).toContain(/_card_\w+/.exec(inDevelopment)[0]);
  expect(project.read(`dist${built.url}`)).toBe('p{left:1px}');
  expect(built.sheet.css).toBe('p{left:1px}');
  expect(project.list('server')).toEqual(['server.js']);
});

test('a sheet that was broken from the start renders once it is mended', async () => {
  const project = createApp({
    ...FILES,
    'island.scss': '@use "tokens"; #island { color: tokens.$c }',
  });
  const { server } = await startDev(project);
  const render = () =>
    server.ssrLoadModule('/server.js').then(
      (module) => module.render(),
      ({ message }) => message,
    );
  expect(await render()).toContain('tokens');
  project.write('_tokens.scss', '$c: red;');
  await expect.poll(render).toContain('<p id="island">');
});
