import { once } from 'node:events';
import { createServer } from 'node:http';
import sirv from 'sirv';
import { onTestFinished } from 'vitest';
import { createStyleServer } from '../../src/server/index.ts';

export const silent = { info() {}, warn() {}, error() {} };

/** A style server on a project, closed after the test. */
export function createStyles(project, options) {
  const styles = createStyleServer({
    root: project.root,
    allow: [project.root],
    cacheDir: false,
    logger: silent,
    ...options,
  });
  onTestFinished(() => styles.close());
  return styles;
}

/** Serves a handler on loopback until the test ends. */
export async function listen(handler, port = 0) {
  const server = createServer(handler).listen(port, '127.0.0.1');
  await once(server, 'listening');
  const close = () => {
    server.closeAllConnections();
    return new Promise((resolve) => server.close(resolve));
  };
  onTestFinished(() => void close());
  const address = server.address();
  return { server, close, port: address.port, origin: `http://127.0.0.1:${address.port}` };
}

/** The middleware with live updates, in front of the project's static files. */
export async function serveProject(project, { port, ...options } = {}) {
  const styles = createStyles(project, options);
  const files = sirv(project.root, { dev: true });
  const http = await listen((req, res) => styles.middleware(req, res, () => files(req, res)), port);
  styles.attach(http.server);
  return { ...http, styles, close: () => styles.close().then(http.close) };
}
