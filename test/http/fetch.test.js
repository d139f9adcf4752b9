import { expect, onTestFinished, test, vi } from 'vitest';
import { LiveCatalog } from '../../src/server/http/live-catalog.ts';
import { createProject } from '../support/project.js';
import { get } from '../support/request.js';
import { createStyles, listen } from '../support/server.js';

const FILES = {
  'a.scss': 'a { background: url(dot.png) }',
  'b c.module.css': '.b { top: 0 }',
  'dot.png': Buffer.from([0, 255, 128]),
  '.git/x.css': '',
};

test.for(['live', 'prebuilt'])('fetch() answers as the %s middleware does', async (mode) => {
  const project = createProject(FILES);
  const prebuilt = mode === 'prebuilt' ? project.path('dist') : undefined;
  if (prebuilt) await createStyles(project).build({ entries: ['*.*ss'], outDir: prebuilt });
  project.write('bad.scss', 'a {');
  const styles = createStyles(project, { prebuilt, base: '/s/' });
  const http = await listen((req, res) =>
    styles.middleware(req, res, () => res.writeHead(418).end()),
  );
  const { url, css } = await styles.compile('a.scss');
  const { etag } = (await get(http, '/s/a.css')).headers;
  const paths = [
    ...['/s/a.css', '/a.css', '/s/b%20c.module.css?classes', '/s/bad.scss', '/s/.git/x.css'],
    ...['import', 'sheet', 'url', 'inline', 'raw'].map((form) => `/s/a.scss?${form}`),
    ...['client.js', 'themes.js', 'a.scss.map', 'a.00000000.css', 'hmr', 'nothing'].map(
      (name) => `/s/@styles/${name}`,
    ),
    ...[url, /url\("?(.*?)"?\)/.exec(css)[1], '/', '/s/none.css', '/s/%.css'],
  ];
  const askers = [
    ['GET', {}],
    ['HEAD', {}],
    ['POST', {}],
    ['GET', { 'if-none-match': etag }],
    ['GET', { 'sec-fetch-dest': 'script', origin: 'http://localhost:1' }],
    ['GET', { host: 'evil.test' }],
  ];
  const statuses = new Set();
  for (const path of paths) {
    for (const [method, { host = 'localhost', ...headers }] of askers) {
      const sent = await get(http, path, { host, ...headers }, { method });
      const response = await styles.fetch(
        new Request(`http://${host}${path}`, { method, headers }),
      );
      const { date: _date, connection: _connection, ...own } = sent.headers;
      if (sent.status === 302) delete own['content-length'];
      statuses.add(sent.status);
      expect(
        response && [
          response.status,
          Object.fromEntries(response.headers),
          Buffer.from(await response.arrayBuffer()),
        ],
        `${method} ${path}`,
      ).toEqual(sent.status === 418 ? undefined : [sent.status, own, sent.bytes]);
    }
  }
  expect([...statuses].sort()).toEqual(
    prebuilt ? [200, 302, 304, 418] : [200, 302, 304, 403, 418, 500],
  );
});

test('fetch() rejects what is no Request, and leaves a fault of ours to the app', async () => {
  const styles = createStyles(createProject(FILES));
  await expect(styles.fetch({ url: '/a.css' })).rejects.toThrow('takes a Request');
  const fault = vi.spyOn(LiveCatalog.prototype, 'byRoute').mockRejectedValue(new Error('Oops.'));
  onTestFinished(() => fault.mockRestore());
  await expect(styles.fetch(new Request('http://localhost/a.css'))).rejects.toThrow('Oops.');
});
