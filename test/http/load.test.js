import { once } from 'node:events';
import { Agent } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { svg } from '../support/css.js';
import { createProject } from '../support/project.js';
import { connect, connectByHttp, get } from '../support/request.js';
import { serveProject } from '../support/server.js';

test('20,000 requests during edits, with 50 pages of each kind', { timeout: 120_000 }, async () => {
  const project = createProject({
    'a.scss': '@use "t"; a { order: t.$n; background: url(dot.svg) }',
    'b.module.css': '.b { composes: c from "./c.css" }',
  });
  const save = (n) => {
    project.write('_t.scss', `$n: ${n};`);
    project.write('c.css', `.c { order: ${n} }`);
    project.write('dot.svg', svg(`#${n}`));
  };
  save(0);
  const server = await serveProject(project);
  const clients = await Promise.all(
    Array.from({ length: 100 }, (_, n) => (n % 2 ? connect : connectByHttp)(server)),
  );
  for (const client of clients)
    client.watch({ as: 'sheet', path: '/a.scss' }, { as: 'link', path: '/b.module.css' });
  const agent = new Agent({ keepAlive: true });
  onTestFinished(() => agent.destroy());

  const paths = ['/a.css', '/a.scss?url', '/b.module.css?url', '/b.module.css?import'];
  const hashed = [];
  const bodies = new Map();
  const faults = [];
  let sent = 0;
  async function visitor() {
    while (sent < 20_000) {
      const n = ++sent;
      if (n % 200 === 0) save(n);
      // Both the newest hashed URLs and long outdated ones.
      const path =
        [paths[(n >> 2) % 4], hashed.at(-1 - (n % 3)), hashed[n % hashed.length]][n % 4] ??
        paths[0];
      const { status, headers, body } = await get(server, path, {}, { agent });
      for (const url of `${headers.location} ${body}`.match(/\/@styles\/[\w.]+\.\w{8}\.\w+/g) ?? [])
        if (!hashed.includes(url)) hashed.push(url);
      if (status !== 200 && status !== 302) faults.push(`${status} for ${path}`);
      if (status !== 200 || !path.startsWith('/@styles')) continue;
      if ((bodies.get(path) ?? body) !== body) faults.push(`Two bodies for ${path}`);
      bodies.set(path, body);
    }
  }
  await Promise.all(Array.from({ length: 20 }, visitor));
  expect(faults).toEqual([]);
  expect(bodies.size).toBeGreaterThan(100);

  const { css } = await server.styles.compile('a.scss');
  expect(css).toContain('order: 20000');
  const last = [css, await server.styles.url('b.module.css')];
  const held = ({ sheets, messages }) => [
    sheets().at(-1)?.css.slice(0, css.length),
    messages.flatMap(({ links }) => links).at(-1)?.url,
  ];
  await expect.poll(() => clients.map(held)).toEqual(clients.map(() => last));
  expect(clients.flatMap(({ failures = [] }) => failures)).toEqual([]);
});

test.for(['updates', 'pongs'])('a client that stops reading its %s is dropped', async (kind) => {
  const project = createProject({ 'a.css': `a { content: "${'x'.repeat(1e6)}" }` });
  const server = await serveProject(project);
  const accepted = once(server.server, 'connection');
  const client = await connect(server);
  const [connection] = await accepted;
  client.socket.pause();
  let queued = 0;
  const ask = () => {
    if (kind === 'updates') client.watch({ as: 'sheet', path: '/a.css' });
    else for (let n = 0; n < 5000; n++) client.socket.ping(Buffer.alloc(125));
    queued = Math.max(queued, connection.writableLength);
    return connection.destroyed;
  };
  await expect.poll(ask, { interval: 1 }).toBe(true);
  expect(queued).toBeLessThan(6e6);
});
