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

/** The environment of a user's terminal: the test runner's own variables change what Vite does. */
function environmentIn(root, extra) {
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^(?:VITEST|NODE_ENV$|TEST$|MODE$|DEV$|PROD$|SSR$|BASE_URL$)/.test(name),
  );
  return {
    ...Object.fromEntries(inherited),
    PATH: `${join(root, 'node_modules/.bin')}:${process.env.PATH}`,
    DO_NOT_TRACK: '1',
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

/** One of ./apps with ./styles in it, installed outside the checkout with the packed project. */
export async function installApp(name) {
  const root = join(inject('folder'), name);
  const path = (file) => join(root, file);
  const run = (command) =>
    promisify(execFile)('sh', ['-c', command], { cwd: root, env: environmentIn(root) });
  const restore = () => {
    fs.cpSync(join(SOURCES, 'apps', name), root, { recursive: true });
    fs.cpSync(join(SOURCES, 'styles'), path('styles'), { recursive: true });
  };

  restore();
  fs.rmSync(path('node_modules/styleroots'), { recursive: true, force: true });
  await run(`npm install --ignore-scripts --no-audit --no-fund --no-save "${inject('tarball')}"`);
  const read = (file) => fs.readFileSync(path(file), 'utf8');
  return {
    root,
    path,
    run,
    read,
    restore,
    replace(file, from, to) {
      if (!read(file).includes(from)) throw new Error(`${file} does not contain ${from}`);
      fs.writeFileSync(path(file), read(file).replace(from, to));
    },

    /** Starts a server that listens on `$PORT`, and waits for its first page. */
    async serve(command) {
      const port = await freePort();
      const env = environmentIn(root, { PORT: `${port}`, HOST: '127.0.0.1' });
      const child = spawn('sh', ['-c', command], { cwd: root, env, detached: true });
      const ended = once(child, 'exit');
      const server = {
        url: `http://127.0.0.1:${port}`,
        output: '',
        async close() {
          if (child.exitCode === null) process.kill(-child.pid, 'SIGKILL');
          await ended;
          if (process.env.DEBUG_LOGS) console.log(server.output);
        },
      };
      for (const stream of [child.stdout, child.stderr])
        stream.on('data', (data) => (server.output += data));
      const answers = () =>
        fetch(server.url, { headers: { accept: 'text/html' } }).then(
          ({ ok }) => ok,
          () => false,
        );
      await vi.waitUntil(answers, { timeout: 90_000, interval: 250 }).catch(async () => {
        await server.close();
        throw new Error(`"${command}" served no page:\n${server.output}`);
      });
      return server;
    },
  };
}
