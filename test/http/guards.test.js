import { once } from 'node:events';
import { pathToFileURL } from 'node:url';
import { parseFragment } from 'parse5';
import { describe, expect, test } from 'vitest';
import { rulesOf } from '../support/css.js';
import { createProject } from '../support/project.js';
import { connect, get } from '../support/request.js';
import { createStyles, listen } from '../support/server.js';

const SECRET = 'a { content: "SECRET" }';

async function serve(files = {}, options = {}) {
  const project = createProject({
    'site/a.scss': 'a { top: 0 }',
    'site-secret/b.scss': SECRET,
    'outside.css': SECRET,
    ...files,
  });
  const styles = createStyles(project, {
    root: project.path('site'),
    allow: [project.path('site')],
    ...options,
  });
  const http = await listen(styles.middleware);
  styles.attach(http.server);
  return { project, styles, ...http };
}

describe('files', () => {
  test('no spelling of a path leads outside allow', async () => {
    const server = await serve();
    server.project.link('site/linked', server.project.path('site-secret'));
    const paths = [
      '/../outside.css',
      '/%2e%2e/outside.css',
      '/..%2foutside.css',
      '/..%5coutside.css',
      '/@up/outside.css',
      '/@up/site-secret/b.scss',
      '/@module/@up/outside.css',
      '/linked/b.scss',
      '/a.scss%00.css',
    ];
    for (const path of paths) {
      for (const url of [
        path,
        `${path}?raw`,
        `${path}?inline`,
        `/@styles${path}.map`,
        `/@styles${path.replace(/\.s?css$/, '.00000000.css')}`,
      ]) {
        const { status, body } = await get(server, url);
        expect([url, status, body.includes('SECRET')]).toEqual([url, 403, false]);
      }
    }
    const client = await connect(server);
    client.watch(...paths.map((path) => ({ as: 'sheet', path })), { as: 'sheet', path: '/a.scss' });
    await expect.poll(client.sheets).toMatchObject([{ id: 'app/site/a.scss' }]);
  });

  test("what an allowed sheet or the server's own code refers to may lie elsewhere", async () => {
    const server = await serve({
      'site/c.scss': '@use "kit";',
      'node_modules/kit/_index.scss': 'a { b: url(f.woff2) }',
      'node_modules/kit/f.woff2': 'FONT',
    });
    const font = /url\("(.*)"\)/.exec((await get(server, '/c.scss')).body)[1];
    expect((await get(server, font)).body).toBe('FONT');
    expect((await get(server, await server.styles.url('../outside.css'))).status).toBe(200);
  });

  test('a file that no sheet refers to is not an asset', async () => {
    const server = await serve({ 'site/server.js': 'SECRET' });
    expect((await get(server, '/@styles/server.00000000.js')).status).toBe(404);
  });

  test.for([
    ['a sheet', '/.git/x.css', {}],
    ['an asset', '/c.css', { 'site/c.css': 'a { b: url(.env.local) }' }],
    ['an import', '/c.css', { 'site/c.css': '@import ".git/x.css";' }],
    ['a partial', '/c.scss', { 'site/c.scss': '@use ".git/x";' }],
    [
      'a composed file',
      '/c.module.css',
      { 'site/c.module.css': '.a { composes: a from "./.git/x.css" }' },
    ],
    [
      'a source map comment',
      '/@styles/c.css.map',
      { 'site/c.css': 'a{} /*# sourceMappingURL=.env.local */' },
    ],
    ['a link', '/c.css', { 'site/c.css': 'a { b: url(link.png) }' }],
  ])('nothing on deny is sent as %s', async ([, path, files]) => {
    const server = await serve({
      'site/.env.local': 'SECRET {',
      'site/.git/x.css': 'SECRET {',
      ...files,
    });
    server.project.link('site/link.png', server.project.path('site/.env.local'));
    const { body } = await get(server, path);
    expect(body).not.toMatch(/SECRET|@styles/);
  });
});

test("a denied file that a user's importer leads to shows in no frame and no map", async () => {
  const files = {
    'site/.git/good.scss': SECRET,
    'site/.git/bad.scss': `${SECRET} }`,
    'site/good.scss': '@use "x:good" as x;',
    'site/bad.scss': '@use "x:bad" as x;',
  };
  const findFileUrl = (url) => pathToFileURL(server.project.path(`site/.git/${url.slice(2)}`));
  const server = await serve(files, { sass: { importers: [{ findFileUrl }] } });
  for (const path of ['/good.scss', '/bad.scss', '/@styles/good.scss.map']) {
    const { status, body } = await get(server, path);
    expect([status >= 400, body]).toEqual([true, expect.not.stringContaining('SECRET')]);
  }
});

test.skipIf(process.platform === 'win32')('odd file names and CSS stay text', async () => {
  const name = '"><b>`${1}\r\nX-Odd: *';
  const css = 'a { content: "</script>`${1}\u2028" }';
  const server = await serve({ [`site/${name}/a.css`]: css, [`site/${name}/.env.css`]: SECRET });
  const tags = await server.styles.tags([`${name}/a.css`]);
  const elements = parseFragment(tags).childNodes.filter(({ tagName }) => tagName);
  expect(elements.map(({ tagName }) => tagName)).toEqual(['link', 'script']);
  const [, href, id] = elements[0].attrs.map(({ value }) => value);
  expect(id.replace('\r', '')).toBe(`app/site/${name.replace('\r', '')}/a.css`);
  expect(rulesOf((await get(server, href)).body)).toEqual(rulesOf(css));
  const { headers } = await get(server, href.replace(/\w{8}\.css$/, '00000000.css'));
  expect([headers.location, headers['x-odd']]).toEqual([href, undefined]);

  const folder = `/${encodeURIComponent(name)}`;
  const { body } = await get(server, `${folder}/a.css?inline`);
  expect(body).not.toMatch(/<\/script/);
  expect(JSON.parse(/^export default (.*);$/m.exec(body)[1])).toBe(css);
  expect((await get(server, `${folder}/.env.css`)).status).toBe(403);
});

describe('who may ask', () => {
  test.for([
    ['localhost:1', 200],
    ['app.localhost', 200],
    ['[::1]:1', 200],
    ['192.0.2.1', 200],
    ['dev.example.com', 200],
    ['example.com', 200],
    ['notexample.com', 403],
    ['localhost.evil.test', 403],
    ['127.0.0.1.evil.test', 403],
  ])('Host %s gets %i', async ([host, status]) => {
    expect(
      (await get(await serve({}, { allowedHosts: ['.example.com'] }), '/a.scss', { host })).status,
    ).toBe(status);
  });

  test('CORS and the socket admit loopback origins only, unless told otherwise', async () => {
    const admits = async (server, origin) => [
      (await get(server, '/a.scss', { origin })).headers['access-control-allow-origin'] === origin,
      await connect(server, { origin }).then(
        () => true,
        () => false,
      ),
    ];
    const server = await serve();
    expect(await admits(server, 'http://localhost:3000')).toEqual([true, true]);
    for (const origin of ['https://evil.test', 'http://localhost.evil.test', 'null'])
      expect(await admits(server, origin)).toEqual([false, false]);
    expect(
      await admits(await serve({}, { cors: { origin: ['https://app.test'] } }), 'https://app.test'),
    ).toEqual([true, true]);
    await expect(
      connect(server, { headers: { host: 'evil.test' }, origin: 'http://evil.test' }),
    ).rejects.toThrow('403');
  });

  test('the socket ignores malformed messages, and closes on one over 64 kB', async () => {
    const client = await connect(await serve());
    for (const text of [
      '{',
      'null',
      '[]',
      '{"type":"watch"}',
      '{"type":"watch","watches":[null,{"as":"sheet","path":1}]}',
    ])
      client.socket.send(text);
    client.watch(
      { as: 'sheet', path: '/%' },
      { as: 'link', path: '' },
      { as: 'sheet', path: `${'/a'.repeat(30_000)}.css` },
      { as: 'sheet', path: '/a.scss' },
    );
    await expect.poll(client.sheets).toHaveLength(1);
    client.socket.send('x'.repeat(65 * 1024));
    expect((await once(client.socket, 'close'))[0]).toBe(1009);
  });
});
