import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { get } from 'node:http';
import { createServer } from 'node:net';
import { cpus } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { CHECKOUT } from './app.js';
import { watchMemory } from './resident.js';

const VITE = join(CHECKOUT, 'node_modules/vite/bin/vite.js');
/** For the measured processes, such as `--cpu-prof`. */
export const NODE_FLAGS = process.env.BENCH_NODE_FLAGS?.split(' ') ?? [];
const LIVE_HEAP_FLAGS = ['--expose-gc', '--import', new URL('live-heap.js', import.meta.url).href];
const SAMPLE_MS = 300;

/** Waits until earlier work has ended, so that it is not charged to the next measurement. */
export async function untilIdle() {
  const busyMs = () => cpus().reduce((sum, { times }) => sum + times.user + times.sys, 0);
  for (let quiet = 0, tries = 0; quiet < 3 && tries < 200; tries++) {
    const before = busyMs();
    await sleep(SAMPLE_MS);
    quiet = busyMs() - before < SAMPLE_MS * 0.2 ? quiet + 1 : 0;
  }
}

/** Below the range of outgoing connections, one of which could take the port while Vite starts. */
async function freePort(port = 5400) {
  const server = createServer().listen(port, '127.0.0.1');
  try {
    await once(server, 'listening');
  } catch {
    return freePort(port + 1);
  }
  await new Promise((resolve) => server.close(resolve));
  return port;
}

/** A bare connection is no proof: Vite tries the port before it listens on it. */
const answers = (port) =>
  new Promise((resolve) => {
    const options = {
      host: '127.0.0.1',
      port,
      agent: false,
      headers: { accept: 'text/x-vite-ping' },
    };
    get(options, (response) => (response.resume(), resolve(true))).on('error', () =>
      resolve(false),
    );
  });

function startVite(app, args, flags = []) {
  return spawn(process.execPath, [...NODE_FLAGS, ...flags, VITE, ...args, '--logLevel', 'error'], {
    cwd: app.root,
    stdio: ['pipe', 'inherit', 'inherit', ...(flags.length > 0 ? ['ipc'] : [])],
  });
}

/** Resolves once the dev server answers. `liveHeap` needs `tellsHeap`. */
export async function startDevServer(app, { tellsHeap } = {}) {
  const port = await freePort();
  const startedAt = Date.now();
  const args = ['--host', '127.0.0.1', '--port', port, '--strictPort'];
  const child = startVite(app, args, tellsHeap && LIVE_HEAP_FLAGS);
  const exited = once(child, 'exit');
  while (!(await answers(port))) {
    if (child.exitCode !== null) throw new Error('Vite did not start.');
    await sleep(10);
  }
  return {
    startedAt,
    pid: child.pid,
    url: `http://127.0.0.1:${port}/`,
    liveHeap: async () => (child.send(''), (await once(child, 'message'))[0]),
    stop: () => (child.kill(), exited),
  };
}

async function runBuild(child) {
  const startedAt = Date.now();
  const [status] = await once(child, 'exit');
  if (status !== 0) throw new Error('The build failed.');
  return Date.now() - startedAt;
}

export const timeBuild = (app) => runBuild(startVite(app, ['build']));

/** A build's time in ms, and its peak memory in MB. */
export async function measureBuild(app) {
  const child = startVite(app, ['build']);
  const stop = watchMemory(child.pid);
  return { time: await runBuild(child), peak: stop() };
}
