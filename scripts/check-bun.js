// Builds and serves a small Sass app under Bun, and checks in Chromium that it is styled and live.
//   node scripts/check-bun.js
// It needs a build, and `bun` on PATH.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { launchChromium } from './chromium.js';

const inCheckout = (name) => fileURLToPath(new URL(`../${name}`, import.meta.url));
const SERVE = inCheckout('scripts/bun/serve.js');
const COMMAND = inCheckout('dist/server/cli/main.js');
const PATIENCE_MS = 60_000;

const SETUPS = [
  { name: 'Vite in development', args: [SERVE, 'dev'] },
  { name: 'a Vite build', args: [SERVE, 'build'], isLive: false },
  { name: 'the middleware, with attach', args: [SERVE, 'attach'], hasSocket: true },
  { name: "the middleware, with the project's own sass", args: [SERVE, 'attach'], sass: 'sass' },
  { name: 'fetch, in Bun.serve', args: [SERVE, 'fetch'] },
  { name: 'styleroots serve', args: [COMMAND, 'serve', '--port', '0'] },
];

function createApp(sass) {
  const root = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), 'styleroots-bun-')));
  const files = {
    'package.json': JSON.stringify({ name: 'app', dependencies: { [sass]: '*' } }),
    'index.html': '<!doctype html><script type="module" src="/main.js"></script><h1>Hi</h1>',
    'main.js': `import classes from './title.module.scss';
      document.querySelector('h1').className = classes.title;
      window.heading = getComputedStyle(document.querySelector('h1'));`,
    'title.module.scss': '@use "tokens"; .title { order: tokens.$order * 10 }',
    '_tokens.scss': '$order: 1;',
  };
  for (const [name, text] of Object.entries(files)) fs.writeFileSync(join(root, name), text);
  fs.mkdirSync(join(root, 'node_modules'));
  fs.symlinkSync(inCheckout(''), join(root, 'node_modules/styleroots'));
  fs.symlinkSync(inCheckout(`node_modules/${sass}`), join(root, 'node_modules', sass));
  return root;
}

async function urlPrintedBy(child) {
  for await (const line of createInterface(child.stdout)) {
    const [url] = /http:\S+/.exec(line) ?? [];
    if (url) return url;
  }
  throw new Error('Bun ended before it served anything.');
}

async function check(browser, { args, isLive = true, hasSocket, sass = 'sass-embedded' }) {
  const cwd = createApp(sass);
  const stdio = ['ignore', 'pipe', 'inherit'];
  const child = spawn('bun', args, { cwd, stdio, timeout: PATIENCE_MS });
  await once(child, 'spawn');
  const ended = once(child, 'exit');
  const page = await browser.newPage();
  try {
    let [loads, frames] = [0, 0];
    page.on('websocket', (socket) => socket.on('framereceived', () => frames++));
    page.on('request', (request) => request.isNavigationRequest() && loads++);
    const expectOrder = (order) =>
      page.waitForFunction((value) => window.heading?.order === value, String(order));
    await page.goto(await urlPrintedBy(child));
    await expectOrder(10);
    for (const order of isLive ? [2, 3] : []) {
      fs.writeFileSync(join(cwd, '_tokens.scss'), `$order: ${order};`);
      await expectOrder(order * 10);
    }
    assert.equal(loads, 1, 'how often the page was loaded');
    if (hasSocket) assert.ok(frames > 0, 'the updates took the socket');
  } finally {
    await page.close();
    child.kill();
    await ended;
    fs.rmSync(cwd, { recursive: true });
  }
}

const browser = await launchChromium();
try {
  for (const setup of SETUPS) {
    await check(browser, setup);
    console.log(`Bun, ${setup.name}: styled${setup.isLive === false ? '' : ' and live'}`);
  }
} finally {
  await browser.close();
}
