// What the app's own sockets, upgrades and shutdown do once we are attached.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { Server as SocketIo } from 'socket.io';
import { io } from 'socket.io-client';
import { describe, expect, onTestFinished, test } from 'vitest';
import { WebSocketServer } from 'ws';
import { createProject } from '../support/project.js';
import { connect, connectByHttp, get } from '../support/request.js';
import { createStyles, listen } from '../support/server.js';

async function serve(options) {
  const project = createProject({ 'a.css': 'a { order: 1 }' });
  const styles = createStyles(project, options);
  const http = await listen((req, res) =>
    styles.middleware(req, res, async () => res.end(`app:${(await req.toArray()).join('')}`)),
  );
  return { project, styles, ...http };
}

async function expectLive(server, client) {
  client.watch({ as: 'sheet', path: '/a.css' });
  await expect.poll(client.sheets).toHaveLength(1);
  server.project.write('a.css', 'a { order: 2 }');
  await expect.poll(() => client.sheets().at(-1).css).toContain('order: 2');
}

describe.for(['before', 'after'])('with a server of the app that is set up %s ours', (when) => {
  const setUp = ({ styles, server }, create) => {
    if (when === 'after') styles.attach(server);
    const created = create();
    if (when === 'before') styles.attach(server);
    return created;
  };

  test.for([undefined, '/chat'])('ws at %s hears only of its own sockets', async (path) => {
    const app = await serve();
    const urls = [];
    setUp(app, () => new WebSocketServer({ server: app.server, path })).on(
      'connection',
      (socket, { url }) => {
        urls.push(url);
        socket.on('message', (data) => socket.send(String(data)));
      },
    );
    await expectLive(app, await connect(app));
    const chat = await connect(app, { path: '/chat' });
    chat.socket.send('"hello"');
    await expect.poll(() => chat.messages).toEqual(['hello']);
    expect(urls).toEqual(['/chat']);
    expect(app.server.listenerCount('upgrade')).toBe(1);
  });

  test('Socket.IO upgrades and answers', async () => {
    const app = await serve();
    const sockets = setUp(app, () => new SocketIo(app.server, { destroyUpgradeTimeout: 1 }));
    sockets.on('connection', (socket) => socket.on('double', (n, answer) => answer(n * 2)));
    const ours = await connect(app);
    const client = io(app.origin);
    onTestFinished(() => client.close());
    await expect.poll(() => client.io.engine.transport.name).toBe('websocket');
    expect(await client.emitWithAck('double', 21)).toBe(42);
    await expectLive(app, ours);
  });
});

test('where the app takes no upgrades, they still reach its routes, body and all', async () => {
  const app = await serve();
  const ask = () =>
    Promise.all([
      get(app, '/api', { connection: 'upgrade', upgrade: 'h2c' }, { method: 'POST', body: 'x' }),
      get(app, '/chat', { connection: 'upgrade', upgrade: 'websocket' }),
    ]).then((answers) => answers.map(({ status, body }) => [status, body]));
  const before = await ask();
  expect(before.map(([status]) => status)).toEqual([200, 200]);
  app.styles.attach(app.server);
  await expectLive(app, await connect(app));
  expect(await ask()).toEqual(before);
  expect(app.server.listenerCount('upgrade')).toBe(0);
});

test("after close(), the socket's path is the app's again", async () => {
  const app = await serve();
  app.styles.attach(app.server);
  await app.styles.close();
  new WebSocketServer({ server: app.server }).on('connection', (socket) => socket.send('"app"'));
  const { messages } = await connect(app);
  await expect.poll(() => messages).toEqual(['app']);
});

test.for([
  [{}, { base: '/b/' }],
  [{ base: '/b/' }, {}],
])('two style servers share a port: %j and %j', async (options) => {
  const { server, port } = await listen();
  for (const each of options)
    createStyles(createProject({ 'a.css': `/* ${each.base ?? '/'} */` }), each).attach(server);
  for (const base of ['/', '/b/']) {
    const client = await connect({ port }, { path: `${base}@styles/hmr` });
    client.watch({ as: 'sheet', path: `${base}a.css` });
    await expect.poll(client.sheets).toMatchObject([{ css: expect.stringContaining(` ${base} `) }]);
  }
});

test.for([connect, connectByHttp])('server.close() ends while a page is open', async (open) => {
  const project = createProject({ 'a.css': 'a { order: 1 }' });
  const styles = createStyles(project);
  const server = createServer(styles.middleware);
  styles.attach(server);
  const { port } = (await once(server.listen(0, '127.0.0.1'), 'listening'), server.address());
  await expectLive({ project }, await open({ port }));
  let isClosed = false;
  server.close(() => (isClosed = true));
  await expect.poll(() => isClosed).toBe(true);
});

test("an answer that comes after the app's own timeout is dropped", async () => {
  const styles = createStyles(createProject({ 'a.scss': 'a { top: 0 }' }));
  const errors = [];
  const http = await listen((req, res) => {
    styles.middleware(req, res, (error) => errors.push(error));
    res.end('too slow');
  });
  expect((await get(http, '/a.scss')).body).toBe('too slow');
  await styles.compile('a.scss');
  await get(http, '/a.scss');
  expect(errors).toEqual([]);
});

describe('updates over plain HTTP', () => {
  test('have the guards of the socket', async () => {
    const app = await serve({ cors: { origin: 'https://app.test' } });
    const statusFor = async (headers) => (await get(app, '/@styles/hmr?open', headers)).status;
    expect(await statusFor({ origin: 'https://app.test' })).toBe(200);
    expect(await statusFor({ origin: app.origin })).toBe(200);
    expect(await statusFor({ origin: 'https://evil.test' })).toBe(403);
    expect(await statusFor({ 'sec-fetch-site': 'cross-site' })).toBe(403);
    expect(await statusFor({ host: 'evil.test' })).toBe(403);
  });

  test('ignore malformed messages, and tell a page that is not known', async () => {
    const app = await serve();
    const client = await connectByHttp(app);
    for (const send of ['', '{', 'null', '{"type":"watch","watches":[1]}']) await client.send(send);
    await expectLive(app, client);
    expect(await get(app, '/@styles/hmr?page=gone&wait')).toMatchObject({
      status: 410,
      body: expect.stringContaining('connect again'),
    });
  });

  test('drop a page that stops reading', async () => {
    const app = await serve();
    app.project.write('a.css', `a { content: "${'x'.repeat(1e6)}" }`);
    const [, page] = /"page":"(.*)"/.exec((await get(app, '/@styles/hmr?open')).body);
    const send = JSON.stringify({ type: 'watch', watches: [{ as: 'sheet', path: '/a.css' }] });
    const path = `/@styles/hmr?${new URLSearchParams({ page, send })}`;
    await expect.poll(async () => (await get(app, path)).status).toBe(410);
  });
});
