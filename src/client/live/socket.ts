import type { UpdateMessage } from '../../shared/messages.ts';
import { MODULE_METRIC } from '../../shared/urls.ts';
import { LiveClient } from './client.ts';
import { showFaults } from './overlay.ts';

export * from '../index.ts';

const FIRST_RETRY_MS = 100;
const LONGEST_RETRY_MS = 2000;

/**
 * An import of a class that is missing, or whose sheet is broken, keeps every module from running.
 * The sheet must be watched all the same, for the overlay and for the reload once it is mended.
 */
function watchFetchedModules(client: LiveClient, origin: string): void {
  new PerformanceObserver((list) => {
    for (const { name, serverTiming } of list.getEntries() as PerformanceResourceTiming[]) {
      // Absent outside secure contexts.
      const metric = serverTiming?.find((each) => each.name === MODULE_METRIC);
      if (!metric || new URL(name).origin !== origin) continue;
      const [path, hash] = metric.description.split(' ');
      client.watchIfNew({ as: 'sheet', path: decodeURIComponent(path!), hash: hash || undefined });
    }
  }).observe({ type: 'resource', buffered: true });
}

function start(): LiveClient {
  const url = new URL('hmr', import.meta.url);
  let socket: WebSocket;
  let delay = FIRST_RETRY_MS;

  const client = new LiveClient(url.origin, (message) => {
    if (socket.readyState === WebSocket.OPEN) socket.send(JSON.stringify(message));
  });

  const connect = (): void => {
    socket = new WebSocket(url.href.replace(/^http/, 'ws'));
    socket.onopen = () => {
      delay = FIRST_RETRY_MS;
      client.announce();
    };
    socket.onmessage = ({ data }: MessageEvent<string>) => {
      const message = JSON.parse(data) as UpdateMessage;
      if (message.type !== 'update') return;
      client.apply(message);
      showFaults(message.faults);
    };
    socket.onclose = () => {
      setTimeout(connect, delay);
      delay = Math.min(delay * 2, LONGEST_RETRY_MS);
    };
  };
  connect();
  watchFetchedModules(client, url.origin);
  return client;
}

const client = globalThis.document ? start() : undefined;

/** For generated `?inline` and `?raw` modules: the page reloads when that text changes. */
export function watchText(path: string, hash?: string): void {
  client?.watch({ as: 'inline', path, hash });
}
