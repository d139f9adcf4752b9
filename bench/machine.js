import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { get } from 'node:http';
import { createServer } from 'node:net';
import { cpus } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { CHECKOUT } from './app.js';

const VITE = join(CHECKOUT, 'node_modules/vite/bin/vite.js');
/** For the measured processes, such as `--cpu-prof`. */
export const NODE_FLAGS = process.env.BENCH_NODE_FLAGS?.split(' ') ?? [];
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

function startVite(app, args) {
  return spawn(process.execPath, [...NODE_FLAGS, VITE, ...args, '--logLevel', 'error'], {
    cwd: app.root,
    stdio: ['pipe', 'inherit', 'inherit'],
  });
}

/** Resolves once the dev server answers. */
export async function startDevServer(app) {
  const port = await freePort();
  const startedAt = Date.now();
  const child = startVite(app, ['--host', '127.0.0.1', '--port', port, '--strictPort']);
  const exited = once(child, 'exit');
  while (!(await answers(port))) {
    if (child.exitCode !== null) throw new Error('Vite did not start.');
    await sleep(10);
  }
  return {
    startedAt,
    pid: child.pid,
    url: `http://127.0.0.1:${port}/`,
    stop: () => (child.kill(), exited),
  };
}

export async function timeBuild(app) {
  const startedAt = Date.now();
  const [status] = await once(startVite(app, ['build']), 'exit');
  if (status !== 0) throw new Error('The build failed.');
  return Date.now() - startedAt;
}

/** The resident memory of a process and all below it, in MB. */
export function memoryOf(pid) {
  const rows = execFileSync('ps', ['-A', '-o', 'pid=,ppid=,rss='], { encoding: 'utf8' })
    .trim()
    .split('\n')
    .map((line) => line.trim().split(/\s+/).map(Number));
  const sum = (root) =>
    rows.reduce(
      (all, [id, parent, size]) => all + (id === root ? size : parent === root ? sum(id) : 0),
      0,
    );
  return sum(pid) / 1024;
}

/** Samples memory until the result is called, which gives the peak. */
export function watchMemory(pid) {
  let peak = 0;
  const sample = () => (peak = Math.max(peak, memoryOf(pid)));
  const timer = setInterval(sample, 100);
  return () => (clearInterval(timer), sample());
}
