// How the middleware's cost grows with the number of modules.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { Agent, get } from 'node:http';
import { join } from 'node:path';
import WebSocket from 'ws';
import { CHECKOUT, createApp } from './app.js';
import { NODE_FLAGS, untilIdle } from './machine.js';
import { median } from './report.js';
import { watchMemory } from './resident.js';

const WATCHES_PER_MESSAGE = 250;

async function measureAt(count) {
  const app = createApp({ count });
  const command = join(CHECKOUT, 'dist/server/cli/main.js');
  const child = spawn(process.execPath, [...NODE_FLAGS, command, 'serve', 'src', '--port', '0'], {
    cwd: app.root,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  // As many connections as a browser opens.
  const agent = new Agent({ keepAlive: true, maxSockets: 6 });
  try {
    const [origin] = /http:\/\/\S+:\d+/.exec((await once(child.stdout, 'data'))[0]);
    child.stdout.resume();
    await untilIdle();
    const peak = watchMemory(child.pid);
    const startedAt = performance.now();
    const watches = await Promise.all(
      Array.from({ length: count }, async (_, index) => {
        const path = `/c${index}.module.scss`;
        const [response] = await once(get(origin + path, { agent }), 'response');
        await response.toArray();
        if (response.statusCode !== 200) throw new Error(`${path}: ${response.statusCode}`);
        return { as: 'link', path, hash: JSON.parse(response.headers.etag) };
      }),
    );
    const load = performance.now() - startedAt;

    const socket = new WebSocket(`${origin.replace('http', 'ws')}/@styles/hmr`);
    await once(socket, 'open');
    while (watches.length > 0)
      socket.send(
        JSON.stringify({ type: 'watch', watches: watches.splice(0, WATCHES_PER_MESSAGE) }),
      );
    await untilIdle();
    const memory = peak();
    const edits = [];
    for (let value = 2; value < 17; value++) {
      await untilIdle();
      const savedAt = performance.now();
      app.setTop(value, value);
      while (JSON.parse((await once(socket, 'message'))[0]).links.length === 0);
      edits.push(performance.now() - savedAt);
    }
    socket.close();
    return { load, memory, edit: median(edits) };
  } finally {
    agent.destroy();
    child.kill();
    await once(child, 'exit');
    app.remove();
  }
}

export async function measureGrowth() {
  const [small, large] = [await measureAt(500), await measureAt(5000)];
  const row = (name, key, unit) => [
    name,
    ...[small, large].map((each) => `${Math.round(each[key])} ${unit}`),
    (large[key] / small[key]).toFixed(1),
  ];
  return [
    row('compile and serve every module', 'load', 'ms'),
    row('peak memory', 'memory', 'MB'),
    row('one module’s edit, to the socket', 'edit', 'ms'),
  ];
}
