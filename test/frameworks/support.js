import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { inject, vi } from 'vitest';
import { CHECKOUT } from '../support/project.js';

export const ADDRESS = '--host 127.0.0.1 --port $PORT';
const SOURCES = join(CHECKOUT, 'test/frameworks');

/** What takes the place of the package, and of what needs it, where an app runs with Vite alone. */
const STAND_INS = {
  "import styleroots from 'styleroots/vite';": 'const styleroots = () => [];',
  "import { html } from 'virtual:styleroots/themes';": "const html = () => '';",
  '/base.module.scss': '/base.alone.css',
  '/widget.js': '/widget.alone.js',
};

/** The environment of a user's terminal: the test runner's own variables change what Vite does. */
function environmentIn(root, extra) {
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^(?:VITEST|NODE_ENV$|TEST$|MODE$|DEV$|PROD$|SSR$|BASE_URL$)/.test(name),
  );
  return {
    ...Object.fromEntries(inherited),
    PATH: `${join(root, 'node_modules/.bin')}:${process.env.PATH}`,
    DO_NOT_TRACK: '1',
    ASTRO_DISABLE_UPDATE_CHECK: 'true',
    ASTRO_TELEMETRY_DISABLED: '1',
    NUXT_TELEMETRY_DISABLED: '1',
    ...extra,
  };
}

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

/** Leaves only what npm has installed, so that a kept app starts with no caches, as a new one does. */
function clean(root) {
  const remove = (file) => fs.rmSync(join(root, file), { recursive: true, force: true });
  fs.mkdirSync(join(root, 'node_modules'), { recursive: true });
  for (const name of fs.readdirSync(root)) if (name !== 'node_modules') remove(name);
  for (const name of fs.readdirSync(join(root, 'node_modules')))
    if (/^\.(?!bin$|package-lock\.json$)|^styleroots$/.test(name)) remove(`node_modules/${name}`);
}

/** Starts a server that listens on `$PORT`, and waits for its first page. */
async function serve(root, command) {
  const port = await freePort();
  const env = environmentIn(root, { PORT: `${port}`, HOST: '127.0.0.1' });
  // With `exec`, the process whose end we await is the server, and its lock names no live process.
  const child = spawn('sh', ['-c', `exec ${command}`], { cwd: root, env, detached: true });
  const ended = once(child, 'exit');
  const isRunning = () => child.exitCode === null && child.signalCode === null;
  const server = {
    url: `http://127.0.0.1:${port}`,
    output: '',
    async close() {
      if (isRunning()) process.kill(-child.pid, 'SIGKILL');
      await ended;
      if (process.env.DEBUG_LOGS) console.log(`${root}: ${command}\n${server.output}`);
    },
  };
  for (const stream of [child.stdout, child.stderr])
    stream.on('data', (data) => (server.output += data));
  const answers = async () => {
    const response = await fetch(server.url, { headers: { accept: 'text/html' } }).catch(() => {});
    await response?.text();
    if (!isRunning() || response?.status === 500) throw new Error('The server has failed.');
    return response?.ok;
  };
  await vi.waitUntil(answers, { timeout: 120_000, interval: 250 }).catch(async () => {
    await server.close();
    throw new Error(`"${command}" served no page in ${root}:\n${server.output}`);
  });
  return server;
}

/** Makes a folder of one of ./apps, with ./styles in it. `adapt` may change each file's text. */
function createApp(name, folder, adapt = (text) => text) {
  const root = join(inject('folder'), folder);
  const path = (file) => join(root, file);
  const read = (file) => fs.readFileSync(path(file), 'utf8');
  const copy = (from, to) => {
    for (const file of fs.readdirSync(from, { recursive: true })) {
      if (fs.statSync(join(from, file)).isDirectory()) continue;
      fs.mkdirSync(join(to, file, '..'), { recursive: true });
      fs.writeFileSync(join(to, file), adapt(fs.readFileSync(join(from, file), 'utf8')));
    }
  };
  const restore = () => {
    copy(join(SOURCES, 'apps', name), root);
    copy(join(SOURCES, 'styles'), path('styles'));
  };

  clean(root);
  restore();
  return {
    root,
    path,
    read,
    restore,
    run: (command) =>
      promisify(execFile)('sh', ['-c', command], { cwd: root, env: environmentIn(root) }),
    serve: (command) => serve(root, command),
    replace(file, from, to) {
      if (!read(file).includes(from)) throw new Error(`${file} does not contain ${from}`);
      fs.writeFileSync(path(file), read(file).replace(from, to));
    },
  };
}

/**
 * Installs one of ./apps twice outside the checkout: `ours` has the packed project, and `alone` has
 * the same sources and dependencies without it.
 */
export async function installApps(name) {
  const ours = createApp(name, name);
  await ours.run(
    `npm install --ignore-scripts --no-audit --no-fund --no-save --prefer-offline "${inject('tarball')}"`,
  );

  const alone = createApp(name, `${name}-alone`, (text) =>
    Object.entries(STAND_INS).reduce((result, pair) => result.replace(...pair), text),
  );
  // Not links: Vike writes the path of its app into a package.
  fs.rmSync(alone.path('node_modules'), { recursive: true });
  await ours.run(`cp -RP node_modules "${alone.root}"`);
  fs.rmSync(alone.path('node_modules/styleroots'), { recursive: true });
  return { ours, alone };
}

/** Does one thing to `ours` and to `alone` at once. Both have ended before either's error is thrown. */
export async function onBoth({ ours, alone }, action) {
  const results = [action(ours, 'ours'), action(alone, 'alone')];
  await Promise.allSettled(results);
  return { alone: await results[1], ours: await results[0] };
}
