import type { HttpAnswer, UpdateMessage, WatchMessage } from '../../shared/messages.ts';
import { batches } from './batches.ts';

const FIRST_RETRY_MS = 100;
const LONGEST_RETRY_MS = 2000;
/** A socket that has brought no message by then is not getting through. */
const SOCKET_PATIENCE_MS = 3000;
const POLL_MS = 400;
const HIDDEN_POLL_MS = 10_000;
/** Percent-encoded, it still fits the 8 kB that proxies allow for a URL. */
const MAX_QUERY_BYTES = 2000;

export interface Listener {
  /** Called for each new connection, to which the server has yet to be told everything. */
  onOpen(send: (message: WatchMessage) => void): void;
  onUpdate(message: UpdateMessage): void;
}

/** Connects by the socket or else by plain HTTP, and again whenever the connection ends. */
export async function stayConnected(url: string, listener: Listener): Promise<never> {
  let hasAnswered = false;
  for (let delay = FIRST_RETRY_MS; ;) {
    // Where there is no socket of ours, one of the app's own might take the connection.
    const greeting = await ask(url);
    hasAnswered ||= !!greeting;
    // A page's policy may allow the socket alone.
    const triesSocket = greeting ? greeting.hasSocket : !hasAnswered;
    const hasWorked =
      (triesSocket && (await overSocket(url, listener).catch(() => false))) ||
      (greeting && (await overHttp(url, listener)));
    delay = hasWorked ? FIRST_RETRY_MS : Math.min(delay * 2, LONGEST_RETRY_MS);
    await pause(delay);
  }
}

/** Resolves when the connection has ended, with whether it brought any message. */
function overSocket(url: string, listener: Listener): Promise<boolean> {
  return new Promise((resolve) => {
    const socket = new WebSocket(url.replace(/^http/, 'ws'));
    let hasWorked = false;
    const timer = setTimeout(() => {
      socket.close();
      resolve(false);
    }, SOCKET_PATIENCE_MS);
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

/** As `overSocket`. Any request that fails ends the connection, so no message is lost unnoticed. */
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
    // The server holds only a few requests open, and those are for the tabs in view.
    const query: Record<string, string> = document.hidden ? { page } : { page, wait: '' };
    const answer = await Promise.race([ended, ask(url, query)]);
    if (!answer?.messages) return hasWorked;
    hasWorked ||= answer.messages.length > 0;
    // A fault in applying one message must not end the loop.
    for (const message of answer.messages) queueMicrotask(() => listener.onUpdate(message));
    if (!answer.mayWait) await pause(document.hidden ? HIDDEN_POLL_MS : POLL_MS);
  }
}

/**
 * Nothing if the request fails. Unlike `fetch`, an `EventSource` passes by what apps wrap around
 * their own requests, and by test tools that wait for the network to be idle.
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

/** Ends early when the tab comes into view, or leaves it. */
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
