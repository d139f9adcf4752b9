import connectApp from 'connect';
import express from 'express';
import { describe, expect, test } from 'vitest';
import { WebSocketServer } from 'ws';
import { renderThemeTags } from '../../src/server/http/theme-tags.ts';
import { createStyleServer, StyleError } from '../../src/server/index.ts';
import { recordingLogger } from '../support/css.js';
import { createProject } from '../support/project.js';
import { connect, get } from '../support/request.js';
import { createStyles, listen, serveProject } from '../support/server.js';

const FILES = {
  'app.scss': 'a { color: red; background: url(dot.png) }',
  'dot.png': 'PNG',
  'old.sass': 'a\n  top: 0',
};

async function serve(files = FILES, options = {}) {
  const project = createProject(files);
  return { project, ...(await serveProject(project, options)) };
}

const cutting = (prefix, handler) => (request, response) =>
  handler(Object.assign(request, { url: request.url.slice(prefix.length) }), response);

describe.for([
  ['bare node:http', '', {}, (middleware) => middleware],
  ['Connect', '', {}, (middleware) => connectApp().use(middleware)],
  ['Express', '', {}, (middleware) => express().use(middleware)],
  ['a base', '/s', { base: '/s/' }, (middleware) => middleware],
  [
    'a mount path and a base',
    '/s',
    { base: '/s' },
    (middleware) => express().use('/s', middleware),
  ],
  ['a proxy that cuts the base', '/s', { base: '/s/' }, (middleware) => cutting('/s', middleware)],
  ['a mount path alone', '/s', {}, (middleware) => connectApp().use('/s', middleware)],
])('on %s', ([, prefix, options, makeHandler]) => {
  test('sheets, assets, modules and the socket are reached', async () => {
    const styles = createStyles(createProject(FILES), options);
    const http = await listen(makeHandler(styles.middleware));
    styles.attach(http.server);

    const { body, headers } = await get(http, `${prefix}/app.scss`);
    expect(headers['content-type']).toBe('text/css; charset=utf-8');
    expect(await get(http, /url\("(.*)"\)/.exec(body)[1])).toMatchObject({
      body: 'PNG',
      headers: { 'content-type': 'image/png' },
    });
    const runtime = /from "(.*)"/.exec((await get(http, `${prefix}/app.scss?import`)).body)[1];
    expect((await get(http, runtime)).body).toContain('WebSocket');
    expect((await get(http, `${prefix}/nothing.scss`)).status).toBe(404);

    const client = await connect(http, { path: `${prefix}/@styles/hmr` });
    client.watch({ as: 'sheet', path: `${prefix}/app.scss` });
    await expect.poll(client.sheets).toMatchObject([{ id: 'app/app.scss' }]);
  });
});

test('an unhashed URL is revalidated by its ETag', async () => {
  const server = await serve();
  const { headers } = await get(server, '/app.scss');
  expect(headers['cache-control']).toBe('no-cache');
  expect((await get(server, '/app.scss', { 'if-none-match': headers.etag })).status).toBe(304);
  server.project.replace('app.scss', 'red', 'tan');
  expect(await get(server, '/app.scss', { 'if-none-match': headers.etag })).toMatchObject({
    status: 200,
    body: expect.stringContaining('tan'),
  });
  expect(await get(server, '/app.scss', {}, { method: 'HEAD' })).toMatchObject({
    status: 200,
    body: '',
  });
});

test('/x.css finds Sass only where there is no such CSS file', async () => {
  const server = await serve();
  expect((await get(server, '/app.css')).body).toContain('red');
  expect((await get(server, '/old.css')).body).toContain('top');
  server.project.write('app.css', 'b { left: 0 }');
  expect((await get(server, '/app.css')).body).toContain('left');
  for (const [name, text] of [
    ['app.css', 'left'],
    ['app.scss', 'red'],
  ]) {
    expect((await get(server, await server.styles.url(name))).body).toContain(text);
  }
});

test('a hashed URL is immutable, and redirects once it is outdated', async () => {
  const server = await serve();
  const url = await server.styles.url('app.scss');
  const { body, headers } = await get(server, url);
  const image = /url\("(.*)"\)/.exec(body)[1];
  expect(url).toMatch(/^\/@styles\/app\.[0-9a-f]{8}\.css$/);
  expect(headers['cache-control']).toContain('immutable');

  server.project.write('dot.png', 'NEW');
  expect(await get(server, url)).toMatchObject({
    status: 302,
    headers: { location: await server.styles.url('app.scss'), 'cache-control': 'no-store' },
  });
  expect((await get(server, (await get(server, image)).headers.location)).body).toBe('NEW');
});

test('hashed URLs still answer after a restart', async () => {
  const first = await serve();
  const url = await first.styles.url('app.scss');
  const { body } = await get(first, url);
  const second = await serveProject(first.project);
  expect((await get(second, /url\("(.*)"\)/.exec(body)[1])).body).toBe('PNG');
  expect((await get(second, url)).body).toBe(body);
});

test('a sheet names its source map', async () => {
  const server = await serve();
  const url = /sourceMappingURL=(\S+)/.exec((await get(server, '/app.scss')).body)[1];
  expect(JSON.parse((await get(server, url)).body)).toMatchObject({
    sources: ['app.scss'],
    sourcesContent: [FILES['app.scss']],
  });
});

test('an error reaches the answer and the terminal, and the server goes on', async () => {
  const logger = recordingLogger();
  const server = await serve({ 'a.scss': 'a { color: red }' }, { logger });
  const url = await server.styles.url('a.scss');
  server.project.write('a.scss', 'a {\n  color: $nope;\n}');
  const { status, body, headers } = await get(server, '/a.scss');
  expect([status, headers['content-type']]).toEqual([500, 'text/plain; charset=utf-8']);
  expect(body).toMatch(/a\.scss:2:10: Undefined variable\.\n.*\n> 2 \|/);
  expect(logger.lines.error).toEqual([body.trimEnd()]);
  await expect(server.styles.url('a.scss')).rejects.toBeInstanceOf(StyleError);
  expect((await get(server, url)).body).toContain('red');
});

test('tags link each sheet once, with the nonce as text', async () => {
  const { styles } = await serve({
    'a.module.css': '.a { composes: b from "./b.module.css" }',
    'b.module.css': '.b { top: 0 }',
  });
  const html = await styles.tags(['a.module.css', 'b.module.css', 'a.module.css'], {
    nonce: '"><i>',
  });
  expect([...html.matchAll(/data-styleroots="([^"]*)"/g)].map(([, id]) => id)).toEqual([
    'app/b.module.css',
    'app/a.module.css',
  ]);
  expect(html).toContain('<script type="module" src="/@styles/client.js" nonce=');
  expect(html).not.toContain('<i>');
  await expect(styles.tags(['nope.scss'])).rejects.toMatchObject({ code: 'not-found' });
});

test('other requests and other upgrades are left alone', async () => {
  const styles = createStyles(createProject(FILES));
  const http = await listen((req, res) => styles.middleware(req, res, () => res.end('next')));
  styles.attach(http.server);
  for (const path of ['/', '/dot.png', '/@styles/nothing', '/missing.css'])
    expect((await get(http, path, { host: 'localhost' })).body).toBe('next');
  expect((await get(http, '/app.scss', {}, { method: 'POST' })).body).toBe('next');

  const others = new WebSocketServer({ noServer: true });
  http.server.on('upgrade', (req, socket, head) => {
    if (req.url === '/chat')
      others.handleUpgrade(req, socket, head, (each) => each.send('"hello"'));
  });
  const chat = await connect(http, { path: '/chat' });
  await expect.poll(() => chat.messages).toEqual(['hello']);
});

test('with a base, paths are answered with all of it, a part or none', async () => {
  const files = { 'a.css': 'a{}', 'shop/b.css': 'b{}', '.git/c.css': 'c{}' };
  const server = await serve(files, { base: '/shop/css/' });
  for (const prefix of ['/shop/css', '/css', '']) {
    expect((await get(server, `${prefix}/a.css`)).body).toContain('/shop/css/@styles/a.css.map');
    const client = await connect(server, { path: `${prefix}/@styles/hmr` });
    client.watch({ as: 'sheet', path: '/shop/css/a.css' });
    await expect.poll(client.sheets).toHaveLength(1);
  }
  const inShop = await serve(files, { base: '/shop/' });
  expect((await get(inShop, '/shop/b.css')).body).toContain('/shop/@styles/shop/b.css.map');
  expect((await get(inShop, '/.git/c.css')).status).toBe(403);
  const statusAt = async (path) => (await get(inShop, path, { host: 'other.test' })).status;
  expect([await statusAt('/a.css'), await statusAt('/not-ours.css')]).toEqual([403, 404]);
});

test('themeTags() takes names with no sheets', async () => {
  const styles = createStyles(createProject());
  const tags = await styles.themeTags(['light', 'dark'], { attribute: 'class' });
  expect(tags).toBe(renderThemeTags(['light', 'dark'], { attribute: 'class' }));
});

test.for([
  [{ poll: 0 }, '"poll" must be a number of milliseconds'],
  [{ poll: Infinity }, '"poll" must be a number of milliseconds'],
  [{ poll: true }, '"poll" must be number'],
  [{ base: 'localhost:3000' }, '"base" must be a path or'],
  [{ base: 'http://' }, '"base" must be a path or'],
  [{ base: '/a?b' }, '"base" must be a path or'],
  [{ allowedHosts: [1] }, '"allowedHosts" must be a list of strings'],
  [{ alias: { a: 1 } }, '"alias" must be an object of strings'],
  [{ logger: { warn: 1 } }, '"logger" must be'],
  ['src', 'takes options'],
])('the options %o are refused', ([options, message]) => {
  expect(() => createStyleServer(options)).toThrow(message);
});

test('a wrong argument is named', async () => {
  const styles = createStyles(createProject(FILES));
  for (const call of [styles.url, styles.classes, styles.compile, styles.tags])
    await expect(call()).rejects.toThrow('must be named by a string');
  await expect(styles.themeTags({ a: 1 })).rejects.toThrow('must be named by a string');
  await expect(styles.themeTags('a')).rejects.toThrow('takes files by name');
  await expect(styles.themeTags(['a'], { atribute: 'b' })).rejects.toThrow('mean "attribute"');
  await expect(styles.build()).rejects.toThrow('needs "entries"');
});

test('a wrong option or a missing root is named at once', () => {
  expect(() => createStyleServer({ roots: 'src' })).toThrow(
    'has no option "roots". Did you mean "root"?',
  );
  expect(() => createStyleServer({ allow: 'src' })).toThrow('"allow" must be list, not string');
  expect(() => createStyleServer({ modules: { exportMode: 'all' } })).toThrow(
    '"exportMode" must be one of',
  );
  expect(() => createStyleServer({ root: 'no/such/folder' })).toThrow(
    /no.such.folder: The root folder does not exist/,
  );
  expect(() => createStyleServer({ prebuilt: 'no/such/folder' })).toThrow(
    'Run "styleroots build" first',
  );
});
