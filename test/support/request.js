import { Agent, request } from 'node:http';
import { setTimeout } from 'node:timers/promises';
import { onTestFinished } from 'vitest';
import WebSocket from 'ws';

/** Unlike fetch, this sends the path and the headers exactly as given, and follows no redirect. */
export function get({ port }, path, headers = {}, { body, ...options } = {}) {
  return new Promise((resolve, reject) => {
    request(
      { host: '127.0.0.1', port, path, headers, agent: false, ...options },
      async (response) => {
        const bytes = Buffer.concat(await response.toArray());
        resolve({
          status: response.statusCode,
          headers: response.headers,
          bytes,
          body: bytes.toString(),
        });
      },
    )
      .on('error', reject)
      .end(body);
  });
}

/** A client of the update socket. It rejects if the server refuses it. */
export async function connect({ port }, { path = '/@styles/hmr', ...options } = {}) {
  const socket = new WebSocket(`ws://127.0.0.1:${port}${path}`, options);
  onTestFinished(() => socket.terminate());
  const messages = [];
  socket.on('message', (data) => messages.push(JSON.parse(data)));
  await new Promise((resolve, reject) => socket.on('open', resolve).on('error', reject));
  return {
    socket,
    messages,
    sheets: () => messages.flatMap((message) => message.sheets),
    watch: (...watches) => socket.send(JSON.stringify({ type: 'watch', watches })),
  };
}

/** As `connect`, over plain HTTP. It asks until a request fails, which is noted in `failures`. */
export async function connectByHttp(server) {
  const agent = new Agent({ keepAlive: true });
  let isOpen = true;
  onTestFinished(() => ((isOpen = false), agent.destroy()));
  const ask = async (query) => {
    const { body } = await get(server, `/@styles/hmr?${new URLSearchParams(query)}`, {}, { agent });
    return JSON.parse(body.replace(/^data: /, ''));
  };
  const { page } = await ask({ open: '' });
  const [messages, failures] = [[], []];
  const read = async () => {
    const answer = await ask({ page, wait: '' });
    messages.push(...answer.messages);
    if (!answer.mayWait) await setTimeout(100);
    if (isOpen) await read();
  };
  read().catch((error) => failures.push(error));
  const send = (text) => ask({ page, send: text });
  return {
    messages,
    failures,
    send,
    sheets: () => messages.flatMap((message) => message.sheets),
    watch: (...watches) => send(JSON.stringify({ type: 'watch', watches })),
  };
}
