import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import { type AddressInfo, isIP } from 'node:net';
import { displayPath } from '../compile/support/paths.ts';
import { Base } from '../http/base.ts';
import { Guards, LOOPBACK_ORIGIN } from '../http/guards.ts';
import { sendReply, withBody } from '../http/respond.ts';
import { renderThemeTags } from '../http/theme-tags.ts';
import { realPath } from '../store/access.ts';
import { openStyleServer } from '../style-server.ts';
import { checkOptions } from './check-options.ts';
import { InputError, UsageError } from './errors.ts';
import { staticFiles } from './static-files.ts';
import { themeFilesOf } from './theme-flags.ts';
import { exitOnSignal } from './with-store.ts';

const FIRST_PORT = 5173;
const PORTS_TRIED = 50;

interface ServeFlags {
  port?: string;
  host: string;
  base?: string;
  origins: string[];
  poll?: string;
  /** The values of `--theme`, each of the form `name=file`. */
  themes: string[];
}

/**
 * Runs `styleroots serve`: an HTTP server with the middleware, the folder's other files, and
 * `/themes.html` if `--theme` is given.
 */
export async function serve(folder: string, flags: ServeFlags): Promise<void> {
  const { port, host, base } = flags;
  if (port !== undefined && !(/^\d+$/.test(port) && Number(port) < 2 ** 16)) {
    throw new UsageError(`--port must be a number from 0 to 65535, not "${port}".`);
  }
  const poll = flags.poll === undefined ? undefined : Number(flags.poll);
  checkOptions({ base, poll });
  const { url, hostname = host } = new Base(base);
  const root = realPath(folder);
  const allowedHosts = [host, hostname];
  const cors = { origin: [LOOPBACK_ORIGIN, ...flags.origins.map(toOrigin)] };
  const themes = themeFilesOf(flags.themes);
  const { styles, urlsOfThemes } = openStyleServer({
    root,
    allow: [root],
    allowedHosts,
    base,
    cors,
    poll,
    logger: console,
  });
  const guards = new Guards(allowedHosts, false);
  const files = staticFiles(root, allowedHosts, url);
  const server = createServer((request, response) => {
    const next = (error?: unknown): void => void files(request, response, error);
    if (!themes || request.url !== '/themes.html')
      return styles.middleware(request, response, next);
    if (!guards.allowsHost(request)) return next();
    const send = (tags: string): void =>
      sendReply(request, response, withBody(200, 'text/html; charset=utf-8', tags));
    // The tags go into another server's pages, where a bare path would lead to that server. So
    // without `--base`, the URLs get this server's origin.
    const origin = base === undefined ? `http://${request.headers.host}` : '';
    urlsOfThemes(themes)
      .then((urls) => themeTagsAt(origin, urls))
      .then(send, next);
  });
  styles.attach(server);
  exitOnSignal(styles.close);
  await listen(server, port === undefined ? undefined : Number(port), host);

  const displayHost = ['0.0.0.0', '::'].includes(host)
    ? 'localhost'
    : isIP(host) === 6
      ? `[${host}]`
      : host;
  console.log(
    `Serving ${displayPath(root)} at http://${displayHost}:${(server.address() as AddressInfo).port}/`,
  );
}

function themeTagsAt(origin: string, urls: Record<string, string>): string {
  const whole = Object.entries(urls).map(([name, url]) => [name, origin + url] as const);
  return renderThemeTags(Object.fromEntries(whole));
}

function toOrigin(text: string): string {
  if (/^https?:\/\//.test(text) && URL.canParse(text)) return new URL(text).origin;
  throw new UsageError(`--cors takes an origin, such as https://shop.test, not "${text}".`);
}

/** Listens on `givenPort` or, if there is none, on the first free port from `FIRST_PORT`. */
async function listen(server: Server, givenPort: number | undefined, host: string): Promise<void> {
  for (let port = givenPort ?? FIRST_PORT; ; port++) {
    try {
      await once(server.listen(port, host), 'listening');
      return;
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      if (code === 'EADDRINUSE' && givenPort === undefined && port < FIRST_PORT + PORTS_TRIED)
        continue;
      throw new InputError(
        code === 'EADDRINUSE'
          ? `Port ${port} is in use. Choose another with --port.`
          : `Cannot listen on ${host}:${port} (${code}).`,
      );
    }
  }
}
