// Serves the app in the working directory, in the way that the argument names, and prints its URL.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { createStyleServer } from 'styleroots';
import styleroots from 'styleroots/vite';

const HOST = '127.0.0.1';
const PAGE = '<!doctype html><script type="module" src="/main.js"></script><h1>Hi</h1>';
const address = { host: HOST, port: 0 };

/** Answers what the style server leaves: the page, and its script. */
function appFile(url) {
  return url.endsWith('/main.js')
    ? new Response(Bun.file('main.js'), { headers: { 'Content-Type': 'text/javascript' } })
    : new Response(PAGE, { headers: { 'Content-Type': 'text/html' } });
}

const WAYS = {
  async dev() {
    const vite = await import('vite');
    const server = await vite.createServer({ plugins: [styleroots()], server: address });
    return (await server.listen()).httpServer.address().port;
  },
  async build() {
    const vite = await import('vite');
    await vite.build({ plugins: [styleroots()], logLevel: 'warn' });
    return (await vite.preview({ preview: address })).httpServer.address().port;
  },
  async attach() {
    const styles = createStyleServer();
    const server = createServer((request, response) =>
      styles.middleware(request, response, async () => {
        const file = appFile(request.url);
        response.writeHead(200, Object.fromEntries(file.headers)).end(await file.text());
      }),
    );
    styles.attach(server);
    await once(server.listen(address), 'listening');
    return server.address().port;
  },
  fetch() {
    const styles = createStyleServer();
    const fetch = async (request) => (await styles.fetch(request)) ?? appFile(request.url);
    return Bun.serve({ hostname: HOST, port: 0, fetch }).port;
  },
};

console.log(`http://${HOST}:${await WAYS[process.argv[2]]()}/`);
