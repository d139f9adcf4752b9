// Serves the scenarios to any browser. Each needs a fresh page at /page.html, with empty storage:
//   await (await import(`/scenarios/${group}.js`)).default[name]()
import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import sirv from 'sirv';

const pathOf = (relative) => fileURLToPath(new URL(relative, import.meta.url));

/** The modules that a scenario's frames import. Each has a copy of the runtime. */
const ENTRIES = {
  '/client.js': '../../../src/client/index.ts',
  '/themes.js': '../../../src/client/themes/index.ts',
};

async function bundle(relative) {
  const options = { bundle: true, format: 'esm', target: 'es2022', write: false };
  return (await build({ ...options, entryPoints: [pathOf(relative)] })).outputFiles[0].text;
}

/** `middleware` sees each request first. */
export async function serveScenarios(middleware = (req, res, next) => next()) {
  const packages = sirv(pathOf('../../../node_modules'), { dev: true });
  const bundles = new Map();
  const counts = new Map();
  const gates = new Map();
  let stashed;
  const gate = (name) => {
    if (!gates.has(name)) {
      let open;
      gates.set(name, { opened: new Promise((resolve) => (open = resolve)), open });
    }
    return gates.get(name);
  };

  async function answer({ pathname, searchParams: query }) {
    const [, group] = /^\/scenarios\/([\w-]+\.js)$/.exec(pathname) ?? [];
    if (group || pathname in ENTRIES) {
      const source = group ? `./${group}` : ENTRIES[pathname];
      if (!bundles.has(source)) bundles.set(source, bundle(source));
      return ['text/javascript', await bundles.get(source)];
    }
    if (pathname.endsWith('/page.html')) {
      const href = encodeURI(query.get('link') ?? '');
      const link = href && `<link rel="stylesheet" href="${href}">`;
      return ['text/html', `<!doctype html><title>Scenario</title>${link}<p>text</p>`];
    }
    if (pathname === '/files/echo.css') {
      if (query.has('hold')) await gate(query.get('hold')).opened;
      return ['text/css', query.get('css')];
    }
    if (pathname === '/stash') return ['text/html; charset=utf-8', stashed];
    if (pathname === '/files/plain.css') return ['text/css', '.is-plain{top:0}'];
    if (pathname === '/count') return ['application/json', `${counts.get(query.get('url')) ?? 0}`];
    if (pathname === '/hold') return ['text/plain', `${gates.delete(query.get('hold'))}`];
    if (pathname === '/release') return ['text/plain', `${gate(query.get('hold')).open()}`];
    return [];
  }

  async function respond(req, res) {
    if (req.url.startsWith('/packages/')) {
      req.url = req.url.slice('/packages'.length);
      return packages(req, res);
    }
    if (req.method === 'POST') stashed = await text(req);
    counts.set(req.url, (counts.get(req.url) ?? 0) + 1);
    if (req.url === '/moved.css') {
      return res.writeHead(302, { location: '/files/echo.css?css=p{background:url(a.svg)}' }).end();
    }
    const [type = 'text/plain', body] = await answer(new URL(req.url, 'http://localhost'));
    res.writeHead(body === undefined ? 404 : 200, {
      'content-type': type,
      'cache-control': 'no-cache',
    });
    res.end(body);
  }

  const server = createServer((req, res) => middleware(req, res, () => respond(req, res)));
  await once(server.listen(0, '127.0.0.1'), 'listening');

  return {
    origin: `http://127.0.0.1:${server.address().port}`,
    /** Forgets the requests and releases of the scenario before. */
    reset() {
      counts.clear();
      gates.clear();
    },
    close() {
      server.closeAllConnections();
      server.close();
    },
  };
}
