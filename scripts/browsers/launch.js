import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';

const GRACE_MS = 5000;
const LOG_LENGTH = 4000;

/** A proxy that passes nothing on, so that a browser reaches only loopback. */
async function refusingProxy(refused) {
  const refuse = ({ url, socket }) => {
    refused.add(url);
    socket.on('error', () => {}).end('HTTP/1.1 403 Forbidden\r\n\r\n');
  };
  const server = createServer(refuse).on('connect', refuse).listen(0, '127.0.0.1');
  await once(server, 'listening');
  return server.unref();
}

/** Opens a URL in a browser with a home of its own. `crashed` rejects when the browser ends. */
export async function launch(describe, url) {
  const folder = mkdtempSync(join(tmpdir(), 'styleroots-browser-'));
  const refused = new Set();
  const server = await refusingProxy(refused);
  const proxy = new URL(`http://127.0.0.1:${server.address().port}`);
  const { command, args, env } = describe({ url, folder, proxy });
  const child = spawn(command, args, {
    env: { PATH: process.env.PATH, LANG: 'C.UTF-8', HOME: folder, TMPDIR: folder, ...env },
    // In a process group of its own, so that its helpers end with it.
    detached: true,
  });

  let log = '';
  for (const stream of [child.stdout, child.stderr]) {
    stream.on('data', (text) => (log = (log + text).slice(-LOG_LENGTH)));
  }
  const ended = once(child, 'close').then(
    ([status]) => `${command} ended with status ${status}`,
    (error) => `Could not start ${command}: ${error.code}`,
  );
  const crashed = ended.then((reason) => Promise.reject(new Error(reason)));
  crashed.catch(() => {});

  const signal = (name) => {
    try {
      if (child.pid) process.kill(-child.pid, name);
    } catch {
      // The whole group has ended already.
    }
  };
  const kill = () => signal('SIGKILL');
  process.once('exit', kill);

  async function close() {
    signal('SIGTERM');
    await Promise.race([ended, delay(GRACE_MS, undefined, { ref: false })]);
    kill();
    process.off('exit', kill);
    server.close();
    rmSync(folder, { recursive: true, force: true, maxRetries: 10 });
  }
  return { crashed, refused, log: () => log, close };
}
