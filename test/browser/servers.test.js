// The middleware inside other people's servers, as a browser sees it.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { getRequestListener } from '@hono/node-server';
import compression from 'compression';
import express from 'express';
import { Hono } from 'hono';
import { describe, expect, onTestFinished, test } from 'vitest';
import { WebSocketServer } from 'ws';
import { expectStyle, forbidReload, openPage } from '../support/browser.js';
import { startServer, COMMAND } from '../support/command.js';
import { recordingLogger, svg } from '../support/css.js';
import { createProject } from '../support/project.js';
import { createStyles, listen } from '../support/server.js';

const FILES = { 'a.scss': 'h1 { order: 1 }', 'card.module.scss': '.card { order: 1 }' };
const plainPage = async (styles) => `<!doctype html>${await styles.tags(['a.scss'])}<h1>Hi</h1>`;

const HANDLERS = {
  'Express with compression': (styles, render) =>
    express()
      .use(compression({ threshold: 0 }), express.json(), styles.middleware)
      .get('/', async (_, res) => res.send(await render(styles))),
  Hono: (styles, render) =>
    getRequestListener(
      new Hono()
        .use(async (c, next) => (await styles.fetch(c.req.raw)) ?? next())
        .get('/', async (c) => c.html(await render(styles))).fetch,
      { overrideGlobalObjects: false },
    ),
};
const inExpress = HANDLERS['Express with compression'];

async function serve(
  makeHandler,
  { render = plainPage, project = createProject(FILES), port, ...options } = {},
) {
  const styles = createStyles(project, options);
  const http = await listen(makeHandler(styles, render), port);
  return { ...http, project, styles, close: () => styles.close().then(http.close) };
}

async function expectUpdate(project, pages, order = '2') {
  const checks = await Promise.all(pages.map(forbidReload));
  project.write('a.scss', `h1 { order: ${order} }`);
  for (const page of pages) await expectStyle(page, 'h1', 'order').toBe(order);
  for (const check of checks) await check();
}

describe.for(Object.keys(HANDLERS))('%s, with no attach', (name) => {
  test('ten tabs load and update', async () => {
    const { project, origin } = await serve(HANDLERS[name]);
    const first = await openPage();
    const pages = [first];
    await first.goto(origin, { waitUntil: 'networkidle' });
    while (pages.length < 10) {
      pages.push(await first.context().newPage());
      // Shorter than the server holds a request, so a tab that waits for a connection fails.
      await pages.at(-1).goto(origin, { timeout: 15_000 });
    }
    await expectUpdate(project, pages);
    project.write('a.scss', 'h1 {');
    await pages.at(-1).locator('styleroots-overlay .message').waitFor();
    await expectUpdate(project, pages, '3');
    expect(first.errors).toEqual([]);
  });

  // The second goes back to the version whose hash the page first linked.
  test.for(['3', '1'])(
    'server.close() ends under an open page, which catches up with order %s',
    async (order) => {
      const project = createProject(FILES);
      const server = createServer(HANDLERS[name](createStyles(project), plainPage));
      await once(server.listen(0, '127.0.0.1'), 'listening');
      onTestFinished(() => server.closeAllConnections());
      const { port } = server.address();
      const page = await openPage(`http://127.0.0.1:${port}`);
      await expectUpdate(project, [page]);
      let isClosed = false;
      server.close(() => (isClosed = true));
      await expect.poll(() => isClosed).toBe(true);

      project.write('a.scss', `h1 { order: ${order} }`);
      await serve(HANDLERS[name], { project, port });
      await expectStyle(page, 'h1', 'order').toBe(order);
    },
  );
});

test("with no attach, the app's own socket server never sees the page", async () => {
  const { project, origin, server } = await serve(inExpress);
  const sockets = new WebSocketServer({ server });
  await expectUpdate(project, [await openPage(origin)]);
  expect(sockets.clients.size).toBe(0);
});

test('with attach, updates take the socket', async () => {
  const { project, origin, server, styles } = await serve(inExpress);
  styles.attach(server);
  const queries = [];
  server.on('request', ({ url }) => url.includes('hmr?') && queries.push(url));
  await expectUpdate(project, [await openPage(origin)]);
  expect(queries).toEqual([]);
});

test.for([
  ['is closed', (socket) => socket.close()],
  ['stays silent', () => {}],
])('where the socket %s, updates take plain HTTP', async ([, intercept]) => {
  const { project, origin, server, styles } = await serve(inExpress);
  styles.attach(server);
  const page = await openPage();
  await page.routeWebSocket(/hmr/, intercept);
  await page.goto(origin);
  await expectUpdate(project, [page]);
});

test('a page with hundreds of sheets fits its watches into short URLs', async () => {
  const names = Array.from({ length: 200 }, (_, n) => `ünï/cödé/${n}.css`);
  const project = createProject({ ...FILES, ...Object.fromEntries(names.map((n) => [n, ''])) });
  const render = async (styles) => `${await styles.tags([...names, 'a.scss'])}<h1>Hi</h1>`;
  const { origin, server } = await serve(inExpress, { project, render });
  let longest = 0;
  server.on('request', ({ url }) => (longest = Math.max(longest, url.length)));
  await expectUpdate(project, [await openPage(origin)]);
  expect(longest).toBeLessThan(8000);
});

describe('mounted under a path, with no base', () => {
  const mounted = (styles, render) =>
    express()
      .use('/shop', styles.middleware)
      .get(['/', '/shop'], async (_, res) => res.send(await render(styles)));

  test('a page under that path is styled and live', async () => {
    const logger = recordingLogger();
    const { project, origin, server, styles } = await serve(mounted, { logger });
    styles.attach(server);
    await expectUpdate(project, [await openPage(`${origin}/shop`)]);
    expect(logger.lines.warn).toEqual([]);
  });

  test.for([404, 200])('a page elsewhere earns a warning, where a miss is a %i', async (status) => {
    const logger = recordingLogger();
    const app = (...args) => mounted(...args).use((_, res) => res.status(status).send('Miss'));
    await openPage((await serve(app, { logger })).origin);
    await expect.poll(() => logger.lines.warn).toEqual([expect.stringContaining('"base" option')]);
  });
});

describe.for(['the socket', 'plain HTTP'])('a page rendered with classes(), over %s', (way) => {
  const render = async (styles) => {
    const tags = await styles.tags(['card.module.scss']);
    const { card, title, gap } = await styles.classes('card.module.scss');
    return `<!doctype html>${tags}<h1 class="${card ?? title}">${gap}</h1>`;
  };
  async function start(options) {
    const app = await serve(inExpress, { render, ...options });
    if (way === 'the socket') app.styles.attach(app.server);
    return { ...app, save: (text) => app.project.write('card.module.scss', text) };
  }

  test('reloads for new names and values, and not for new rules', async () => {
    const { origin, save } = await start();
    const page = await openPage(origin);
    const check = await forbidReload(page);
    save('.card { order: 2 }');
    await expectStyle(page, 'h1', 'order').toBe('2');
    await check();
    save('.title { order: 3 }');
    await expectStyle(page, 'h1', 'order').toBe('3');
    save('.title { order: 3 } :export { gap: 7px }');
    await expect.poll(() => page.textContent('h1')).toBe('7px');
  });

  test('reloads for the values of a module that it does not link', async () => {
    const { origin, save } = await start({
      render: async (styles) =>
        `${await styles.tags([])}<h1>${(await styles.classes('card.module.scss')).gap}</h1>`,
    });
    const page = await openPage(origin);
    save(':export { gap: 7px }');
    await expect.poll(() => page.textContent('h1')).toBe('7px');
  });

  test('leaves a page that has other sheets alone', async () => {
    let pages = 0;
    const { origin, project, save } = await start({
      render: (styles) => (++pages === 2 ? plainPage(styles) : render(styles)),
    });
    const page = await openPage(origin);
    save('.card { order: 2 }');
    await expectStyle(page, 'h1', 'order').toBe('2');
    const other = await openPage(origin);
    await expectUpdate(project, [other]);
    const check = await forbidReload(other);
    save('.title { order: 3 }');
    await expectStyle(page, 'h1', 'order').toBe('3');
    await expectUpdate(project, [other], '3');
    await check();
  });

  test('shows the overlay when it loads broken, and recovers', async () => {
    const { origin, save } = await start();
    save('.card {');
    const page = await openPage(origin);
    await page.locator('styleroots-overlay .message').waitFor();
    save('.card { order: 2 }');
    await expectStyle(page, 'h1', 'order').toBe('2');
    expect(await page.locator('styleroots-overlay').count()).toBe(0);
  });

  test('reloads for names that change during or after a restart', async () => {
    let app = await start();
    const { project, port, save } = app;
    const page = await openPage(app.origin);
    for (const [during, after, order] of [
      ['.card { order: 3 }', '.title { order: 4 }', '4'],
      ['.card { order: 5 }', undefined, '5'],
    ]) {
      save(`${project.read('card.module.scss')} h1 { z-index: ${order} }`);
      await expectStyle(page, 'h1', 'z-index').toBe(order);
      await app.close();
      save(during);
      app = await start({ project, port });
      if (after) {
        await expectStyle(page, 'h1', 'order').toBe('3');
        save(after);
      }
      await expectStyle(page, 'h1', 'order').toBe(order);
    }
  });

  test('reloads only once where the server keeps old names', async () => {
    let kept;
    let renders = 0;
    const { origin, save } = await start({
      render: (styles) => (renders++, (kept ??= render(styles))),
    });
    const page = await openPage(origin);
    save('.card { order: 1 } .more { top: 0 }');
    await expect.poll(() => renders).toBe(2);
    save('.card { order: 2 } .more { top: 0 }');
    await expectStyle(page, 'h1', 'order').toBe('2');
    const settled = renders;
    save('.card { order: 3 } .more { top: 0 }');
    await expectStyle(page, 'h1', 'order').toBe('3');
    expect(renders).toBe(settled);
  });
});

test('a page that only links a module does not reload for new names', async () => {
  const render = async (styles) => `${await styles.tags(['card.module.scss'])}<h1>Hi</h1>`;
  const { project, origin } = await serve(inExpress, { render });
  const page = await openPage(origin);
  const check = await forbidReload(page);
  project.write('card.module.scss', '.title { top: 0 } h1 { order: 2 }');
  await expectStyle(page, 'h1', 'order').toBe('2');
  await check();
});

test('a page that imports a module reloads for names that changed during a restart', async () => {
  const render = () => `<h1>Hi</h1><script type="module">import classes from '/card.module.scss';
    document.querySelector('h1').className = Object.values(classes)[0]</script>`;
  const { project, origin, port, close } = await serve(inExpress, { render });
  const page = await openPage(origin);
  await close();
  project.write('card.module.scss', '.title { order: 2 }');
  await serve(inExpress, { render, project, port });
  await expectStyle(page, 'h1', 'order').toBe('2');
});

test('`styleroots serve` styles the pages of another back end, with no flag', async () => {
  const project = createProject({
    ...FILES,
    'b.scss': 'h1 { z-index: 1; background: url(i.svg) }',
    'i.svg': svg('red'),
  });
  const { origin } = await startServer(project.root, [COMMAND, 'serve', '--port', '0']);
  const backEnd = await listen(async (_, res) => {
    const { card } = await (await fetch(`${origin}/card.module.scss?classes`)).json();
    res.setHeader('content-type', 'text/html');
    res.end(`<link rel="stylesheet" href="${origin}/a.scss">
      <link rel="stylesheet" href="${origin}/card.module.scss">
      <script type="module">import '${origin}/b.scss'</script><h1>Hi</h1><p class="${card}">p</p>`);
  });
  const page = await openPage(backEnd.origin);
  const expectImage = () =>
    expectStyle(page, 'h1', 'background-image').toContain(`${origin}/@styles/i.`);
  await expectImage();
  await expectUpdate(project, [page]);
  project.replace('b.scss', ': 1', ': 2');
  await expectStyle(page, 'h1', 'z-index').toBe('2');
  await expectImage();
  project.write('card.module.scss', '.more { order: 2 } .card { composes: more }');
  await expectStyle(page, 'p', 'order').toBe('2');
});
