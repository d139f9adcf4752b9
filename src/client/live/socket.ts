import type { LiveRecord, WatchMessage } from '../../shared/messages.ts';
import { MODULE_METRIC } from '../../shared/urls.ts';
import { known } from '../sheets.ts';
import { LiveClient } from './client.ts';
import { stayConnected } from './connection.ts';
import { showFaults } from './overlay.ts';

export * from '../index.ts';

/**
 * Watches each CSS Module that the page has fetched, even if it never ran. An import of a missing
 * class stops all modules from running, but the page still needs the overlay, and the reload once
 * the sheet is mended.
 */
function watchFetchedModules(client: LiveClient, origin: string): void {
  new PerformanceObserver((list) => {
    for (const { name, serverTiming } of list.getEntries() as PerformanceResourceTiming[]) {
      // Browsers give `serverTiming` only in secure contexts.
      const metric = serverTiming?.find((each) => each.name === MODULE_METRIC);
      if (!metric || new URL(name).origin !== origin) continue;
      const [path, hash] = metric.description.split(' ');
      client.watchIfNew({ as: 'sheet', path: decodeURIComponent(path!), hash: hash || undefined });
    }
  }).observe({ type: 'resource', buffered: true });
}

/**
 * Whether an update changes the class names that the page holds. The page checks this itself,
 * because a restarted server never saw the page's version.
 */
function changesClassNames({ id, classes = {} }: LiveRecord): boolean {
  const held = known.get(id);
  const textOf = (names: object): string => JSON.stringify(Object.entries(names).sort());
  return held?.hash !== undefined && textOf(held.classes) !== textOf(classes);
}

function start(): LiveClient {
  const url = new URL('hmr', import.meta.url);
  let send: ((message: WatchMessage) => void) | undefined;
  const client = new LiveClient(url.origin, (message) => send?.(message));
  void stayConnected(url.href, {
    onOpen(sendNow) {
      send = sendNow;
      client.announce();
    },
    onUpdate(message) {
      if (message.sheets.some(changesClassNames)) return location.reload();
      client.apply(message);
      showFaults(message.faults);
    },
  });
  watchFetchedModules(client, url.origin);
  return client;
}

const client = globalThis.document ? start() : undefined;

/** For generated `?inline` and `?raw` modules: the page reloads when that text changes. */
export function watchText(path: string, hash?: string): void {
  client?.watch({ as: 'inline', path, hash });
}
