// Opens a page through a real nginx that cuts the base, and checks that it is styled and live.
//   node scripts/check-nginx.js
// It needs a build, and on Debian: apt-get install nginx
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import express from 'express';
import { createStyleServer } from '../dist/server/index.js';
import { launchChromium } from './chromium.js';

const NGINX = [...process.env.PATH.split(delimiter), '/usr/sbin']
  .map((folder) => join(folder, 'nginx'))
  .find(existsSync);
if (!NGINX) throw new Error('There is no nginx. On Debian: apt-get install nginx');

const SETUPS = [
  {
    name: 'passing sockets on',
    hasSocket: true,
    directives: `proxy_http_version 1.1; proxy_set_header Host $http_host;
      proxy_set_header Upgrade $http_upgrade; proxy_set_header Connection $http_connection;`,
  },
  { name: 'with its defaults', hasSocket: false, directives: '' },
  {
    name: 'compressing and caching',
    hasSocket: false,
    directives: `gzip on; gzip_types *; gzip_min_length 0;
      proxy_cache answers; proxy_cache_valid any 1h;`,
  },
];
const TEMPORARY = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'];

async function listen(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return server.address().port;
}

async function startNginx(folder, upstreamPort, directives) {
  const probe = createServer();
  const port = await listen(probe);
  await once(probe.close(), 'close');
  writeFileSync(
    join(folder, 'nginx.conf'),
    `daemon off; pid nginx.pid; ${process.getuid() === 0 ? 'user root;' : ''} events {}
    http {
      access_log off; proxy_cache_path cache keys_zone=answers:1m;
      ${TEMPORARY.map((kind) => `${kind}_temp_path ${kind};`).join(' ')}
      server {
        listen 127.0.0.1:${port};
        location /shop/ { proxy_pass http://127.0.0.1:${upstreamPort}/; ${directives} }
        location / { return 404; }
      }
    }`,
  );
  const child = spawn(NGINX, ['-p', folder, '-c', 'nginx.conf', '-e', 'stderr'], {
    stdio: 'inherit',
  });
  const ended = once(child, 'exit');
  const origin = `http://127.0.0.1:${port}`;
  while (!(await fetch(origin).catch(() => undefined))) {
    assert.equal(child.exitCode, null, 'nginx did not start');
    await delay(20);
  }
  return { origin, stop: () => (child.kill(), ended) };
}

async function check(browser, { hasSocket, directives }) {
  const root = mkdtempSync(join(tmpdir(), 'styleroots-nginx-'));
  const save = (order) => {
    writeFileSync(join(root, 'a.scss'), `h1 { order: ${order}; background: url(dot.svg) }`);
    writeFileSync(join(root, 'b.scss'), `h1 { z-index: ${order} }`);
  };
  save(1);
  writeFileSync(join(root, 'dot.svg'), '<svg xmlns="http://www.w3.org/2000/svg"/>');
  const styles = createStyleServer({ root, base: '/shop/', cacheDir: false });
  const server = createServer(
    express()
      .use(styles.middleware)
      .get('/', async (_, response) =>
        response.send(`<!doctype html>${await styles.tags(['a.scss'])}
          <script type="module">import '/shop/b.scss'</script><h1>Hi</h1>`),
      ),
  );
  styles.attach(server);
  const nginx = await startNginx(root, await listen(server), directives);
  const page = await browser.newPage();
  try {
    let frames = 0;
    page.on('websocket', (socket) => socket.on('framereceived', () => frames++));
    await page.goto(`${nginx.origin}/shop/`);
    const image = await page.evaluate(() => {
      window.heading = getComputedStyle(document.querySelector('h1'));
      return /"(.*)"/.exec(window.heading.backgroundImage)[1];
    });
    assert.match(await (await fetch(image)).text(), /^<svg/);
    for (const order of ['2', '3']) {
      save(order);
      // A reload would lose `heading`, and fail here.
      await page.waitForFunction(
        (value) => window.heading.order === value && window.heading.zIndex === value,
        order,
      );
    }
    assert.equal(frames > 0, hasSocket, 'whether the updates took the socket');
  } finally {
    await page.close();
    await nginx.stop();
    await Promise.all([styles.close(), once(server.close(), 'close')]);
    rmSync(root, { recursive: true });
  }
}

const browser = await launchChromium();
try {
  for (const setup of SETUPS) {
    await check(browser, setup);
    console.log(`nginx ${setup.name}: styled and live`);
  }
} finally {
  await browser.close();
}
