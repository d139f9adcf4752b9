// Follows a guide as its reader would. A code block that starts with a file name in a comment is
// that file, and a command with a URL in a comment is a server.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { CHECKOUT, createProject } from '../support/project.js';
import { install } from './install.js';

const FILE_NAME = /^(?:\/\/|<!--) ([\w./-]+\.\w+)(?: -->)?\n/;

/** A terminal's variables, without the test runner's. npm may not use the network. */
const ENVIRONMENT = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^(?:VITEST|NODE_ENV$|npm_)/.test(name)),
  ),
  NO_COLOR: '1',
  npm_config_offline: 'true',
  npm_config_update_notifier: 'false',
};

function blocksUnder(page, heading) {
  const text = fs.readFileSync(join(CHECKOUT, 'docs/guides', page), 'utf8');
  const section = text.split(/^## /m).find((each) => each.startsWith(`${heading}\n`));
  if (!section) throw new Error(`${page} has no heading "${heading}"`);
  return [...section.matchAll(/^```(\w+)\n(.*?)^```/gms)];
}

function start(command, cwd, variables) {
  const child = spawn('sh', ['-c', `exec env ${command.replace(/^npx /, 'node_modules/.bin/')}`], {
    cwd,
    env: { ...ENVIRONMENT, ...variables },
  });
  const started = { output: '', ended: once(child, 'close') };
  for (const stream of [child.stdout, child.stderr])
    stream.on('data', (text) => (started.output += text));
  started.stop = () => (child.kill(), started.ended);
  onTestFinished(started.stop);
  return started;
}

async function freePort() {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  return port;
}

/** Starts a server on a free port, in place of the one that the guide names. */
async function serve(command, cwd, address) {
  const port = await freePort();
  const flags = command.startsWith('npx vite') ? ` --host 127.0.0.1 --port ${port}` : '';
  const server = start(command + flags, cwd, { PORT: port });
  const url = `http://127.0.0.1:${port}${new URL(address).pathname}`;
  const answer = () =>
    fetch(url).then(
      ({ status }) => status,
      () => server.output,
    );
  await expect.poll(answer, { timeout: 30_000 }).toBe(200);
  return { url, stop: server.stop };
}

/** The files that a guide shows under a heading, by name. */
export const filesUnder = (page, heading) =>
  Object.fromEntries(
    blocksUnder(page, heading).map(([, , code]) => [
      FILE_NAME.exec(code)[1],
      code.replace(FILE_NAME, ''),
    ]),
  );

/** An empty folder, as from `createProject`, with `follow(...headings)` to take a guide's steps. */
export function openGuide(page) {
  const project = createProject();
  project.remove('package.json');
  let folder = '.';
  let server;

  async function type(line) {
    const [command, address] = line.split(' # ');
    const cwd = project.path(folder);
    if (command.startsWith('cd ')) folder = join(folder, command.slice(3));
    else if (command.startsWith('npm install ')) install(cwd, command.split(' ').slice(2));
    else if (address) {
      await server?.stop();
      server = await serve(command, cwd, address);
    } else {
      const started = start(command, cwd);
      const [status] = await started.ended;
      if (status !== 0) throw new Error(`${command} failed:\n${started.output}`);
    }
  }

  /** Resolves with the URL of the last server that was started. */
  async function follow(...headings) {
    for (const [, language, code] of headings.flatMap((each) => blocksUnder(page, each))) {
      if (language === 'sh') for (const line of code.trim().split('\n')) await type(line);
      else project.write(join(folder, FILE_NAME.exec(code)[1]), code);
    }
    return server?.url;
  }

  return { ...project, follow };
}
