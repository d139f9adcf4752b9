import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { INTERNAL_PREFIX } from '../../shared/urls.ts';
import { type Base, SAFE_MOUNT } from './base.ts';

const FINISHED_RESPONSES = 'http.server.response.finish';

/**
 * Finds the base for the URLs that the server's own code asks for. With no `base` option, it is the
 * path at which a router has mounted the middleware, which only a request can reveal.
 */
export class MountFinder {
  readonly #warn: (text: string) => void;
  #url: string;
  #isSettled: boolean;
  #isListening = false;

  constructor(base: Base, warn: (text: string) => void) {
    this.#url = base.url;
    this.#isSettled = base.isGiven;
    this.#warn = warn;
  }

  /**
   * Returns the base as it is known so far. If that is a guess, it starts to listen to the
   * process's responses, to warn when a request for `/@styles/…` misses the middleware.
   */
  baseForUrls(): string {
    if (!this.#isSettled && !this.#isListening) {
      this.#isListening = true;
      subscribe(FINISHED_RESPONSES, this.#onResponse);
    }
    return this.#url;
  }

  /**
   * Learns the base from a request that reached us: its whole path, and its mount path if known.
   */
  notice(path: string, mount?: string): void {
    if (this.#isSettled) return;
    if (mount === '' || path.startsWith(`/${INTERNAL_PREFIX}`)) {
      this.#url = '/';
      this.close();
    } else if (mount && SAFE_MOUNT.test(mount)) this.#url = `${mount}/`;
  }

  close(): void {
    this.#isSettled = true;
    if (this.#isListening) unsubscribe(FINISHED_RESPONSES, this.#onResponse);
  }

  readonly #onResponse = (message: unknown): void => {
    const { request, response } = message as { request: IncomingMessage; response: ServerResponse };
    // HTML counts as a miss, because a single-page app answers unknown paths with its page.
    const isMiss =
      response.statusCode === 404 || /html/.test(String(response.getHeader('content-type')));
    if (!isMiss || !request.url?.startsWith(`/${INTERNAL_PREFIX}`)) return;
    unsubscribe(FINISHED_RESPONSES, this.#onResponse);
    this.#warn(
      `A page asked for /${INTERNAL_PREFIX}…, and the request did not reach styleroots. If it is mounted under a path, give that path as the "base" option.`,
    );
  };
}
