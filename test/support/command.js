import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { CHECKOUT } from './project.js';

export const COMMAND = join(CHECKOUT, 'dist/server/cli/main.js');

/**
 * Starts Node in a folder. `output` grows as it runs; `ended` resolves with its exit status.
 * `limit` is for the shell's `ulimit`.
 */
export function startNode(cwd, args, env, limit) {
  const shell = limit ? ['sh', '-c', `ulimit ${limit} && exec "$@"`, 'sh'] : [];
  const [program, ...rest] = [...shell, process.execPath, ...args];
  const child = spawn(program, rest, {
    cwd,
    env: { ...process.env, NO_COLOR: '1', ...env },
  });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'])
    child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));
  const ended = once(child, 'close').then(([status]) => ({ status, ...output }));
  onTestFinished(() => (child.kill(), ended));
  return { child, output, ended };
}

export const run = (project, ...args) => startNode(project.root, [COMMAND, ...args]).ended;

/** Starts a server, and waits until it has printed its address. */
export async function startServer(cwd, args, env) {
  const started = startNode(cwd, args, env);
  await expect
    .poll(() => started.output.stdout + started.output.stderr)
    .toMatch(/http:\/\/\S+:\d+/);
  const [origin, port] = /http:\/\/\S+:(\d+)/.exec(started.output.stdout);
  return { ...started, origin, port: Number(port) };
}
