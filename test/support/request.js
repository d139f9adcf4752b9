import { request } from 'node:http';
import { onTestFinished } from 'vitest';
import WebSocket from 'ws';

/** Unlike fetch, this sends the path and the headers exactly as given, and follows no redirect. */
export function get({ port }, path, headers = {}, options = {}) {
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
      .end();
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
