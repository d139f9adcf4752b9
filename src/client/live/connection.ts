import type { HttpAnswer, UpdateMessage, WatchMessage } from '../../shared/messages.ts';
import { batches } from './batches.ts';

const FIRST_RETRY_MS = 100;
const LONGEST_RETRY_MS = 2000;
/** A socket that has delivered no message after this long is taken to be blocked. */
const SOCKET_TIMEOUT_MS = 3000;
const POLL_MS = 400;
const HIDDEN_POLL_MS = 10_000;
/** Limits the JSON in a query, so that percent-encoded it fits the 8 kB that proxies allow. */
const MAX_QUERY_BYTES = 2000;

export interface Listener {
  /** Called for each new connection. The server knows none of the page's watches at that point. */
  onOpen(send: (message: WatchMessage) => void): void;
  onUpdate(message: UpdateMessage): void;
}

/** Connects by WebSocket, or else by plain HTTP, and reconnects whenever the connection ends. */
export async function stayConnected(url: string, listener: Listener): Promise<never> {
  let hasAnswered = false;
  for (let delay = FIRST_RETRY_MS; ;) {
    // Asks over HTTP first whether we have a socket. If not, the app's own might accept ours.
    const greeting = await ask(url);
    hasAnswered ||= !!greeting;
    // If HTTP has never answered, the page's policy may allow only the socket, so it is tried.
    const triesSocket = greeting ? greeting.hasSocket : !hasAnswered;
    const hasWorked =
      (triesSocket && (await overSocket(url, listener).catch(() => false))) ||
      (greeting && (await overHttp(url, listener)));
    delay = hasWorked ? FIRST_RETRY_MS : Math.min(delay * 2, LONGEST_RETRY_MS);
    await pause(delay);
  }
}

/** Runs one WebSocket connection. Resolves when it ends, with whether it delivered a message. */
function overSocket(url: string, listener: Listener): Promise<boolean> {
  return new Promise((resolve) => {
    const socket = new WebSocket(url.replace(/^http/, 'ws'));
    let hasWorked = false;
    const timer = setTimeout(() => {
      socket.close();
      resolve(false);
    }, SOCKET_TIMEOUT_MS);
    socket.onopen = () =>
      listener.onOpen((message) => {
        if (socket.readyState === WebSocket.OPEN) socket.send(JSON.stringify(message));
      });
    socket.onmessage = ({ data }: MessageEvent<string>) => {
      const message = JSON.parse(data) as UpdateMessage;
      if (message.type !== 'update') return;
      hasWorked = true;
      clearTimeout(timer);
      listener.onUpdate(message);
    };
    socket.onclose = () => resolve(hasWorked);
  });
}

/**
 * Runs one polling connection, and resolves as `overSocket` does. Any failed request ends the
 * connection, so that no message is lost unnoticed.
 */
async function overHttp(url: string, listener: Listener): Promise<boolean> {
  const page = (await ask(url, { open: '' }))?.page;
  if (!page) return false;
  let hasWorked = false;
  let end!: () => void;
  let isOpen = true;
  const ended = new Promise<undefined>((resolve) => {
    end = () => {
      isOpen = false;
      resolve(undefined);
    };
  });
  let sending = Promise.resolve();
  listener.onOpen(({ watches }) => {
    for (const batch of batches(watches, MAX_QUERY_BYTES)) {
      const send = JSON.stringify({ type: 'watch', watches: batch });
      sending = sending.then(async () => {
        if (isOpen && !(await ask(url, { page, send }))) end();
      });
    }
  });
  await sending;
  for (;;) {
    // A hidden tab does not ask to wait, because the server holds only a few requests open.
    const query: Record<string, string> = document.hidden ? { page } : { page, wait: '' };
    const answer = await Promise.race([ended, ask(url, query)]);
    if (!answer?.messages) return hasWorked;
    hasWorked ||= answer.messages.length > 0;
    // Each message gets its own microtask, so that an error in applying it cannot end the loop.
    for (const message of answer.messages) queueMicrotask(() => listener.onUpdate(message));
    if (!answer.mayWait) await pause(document.hidden ? HIDDEN_POLL_MS : POLL_MS);
  }
}

/**
 * Sends one request, and resolves with its answer, or undefined if it fails. It uses `EventSource`
 * because apps wrap `fetch`, and test tools that wait for an idle network would wait for it.
 */
function ask(url: string, query?: Record<string, string>): Promise<HttpAnswer | undefined> {
  return new Promise((resolve) => {
    const source = new EventSource(query ? `${url}?${new URLSearchParams(query)}` : url);
    source.onmessage = source.onerror = ({ data }: Event & { data?: string }) => {
      source.close();
      resolve(data ? (JSON.parse(data) as HttpAnswer) : undefined);
    };
  });
}

/** Waits for `milliseconds`, or until the tab is shown or hidden. */
function pause(milliseconds: number): Promise<void> {
  return new Promise((resolve) => {
    const end = (): void => {
      document.removeEventListener('visibilitychange', end);
      resolve();
    };
    document.addEventListener('visibilitychange', end);
    setTimeout(end, milliseconds);
  });
}
