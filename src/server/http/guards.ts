import { isIP } from 'node:net';
import type { Incoming, Reply } from './exchange.ts';

type RequestWithHeaders = Pick<Incoming, 'headers'>;

type OriginRule = boolean | string | RegExp | (string | RegExp)[];

/** `true` admits every origin, and `false` none. */
export type CorsOptions =
  | boolean
  | {
      origin?:
        | OriginRule
        | ((origin: string, answer: (error: Error | null, rule?: OriginRule) => void) => void);
      credentials?: boolean;
    };

export const LOOPBACK_ORIGIN =
  /^https?:\/\/(?:(?:[^:/]+\.)?localhost|127\.0\.0\.1|\[::1\])(?::\d+)?$/;

/** Decides which requests to serve. Host checks stop DNS rebinding; Origin checks, other sites. */
export class Guards {
  readonly #allowedHosts: string[] | true;
  readonly #cors: CorsOptions;

  constructor(allowedHosts: string[] | true = [], cors: CorsOptions = { origin: LOOPBACK_ORIGIN }) {
    this.#allowedHosts = allowedHosts;
    this.#cors = cors;
  }

  allowsHost(request: RequestWithHeaders): boolean {
    if (this.#allowedHosts === true) return true;
    const host = hostOf(request).toLowerCase();
    const [, address, name = ''] = /^(?:\[(.*)\]|([\w.-]+))(?::\d*)?$/.exec(host) ?? [];
    if (isIP(address ?? name)) return true;
    return ['.localhost', ...this.#allowedHosts].some((allowed) => {
      const rule = allowed.toLowerCase();
      return rule.startsWith('.') ? `.${name}`.endsWith(rule) : name === rule;
    });
  }

  /**
   * Whether a request may get live updates. Browsers do not apply CORS to WebSockets, so the server
   * checks the origin itself, and does the same for updates over plain HTTP.
   */
  async allowsUpdates(request: RequestWithHeaders): Promise<boolean> {
    const { origin, 'sec-fetch-site': site } = request.headers;
    if (!this.allowsHost(request)) return false;
    if (origin === undefined) return site !== 'cross-site' && site !== 'same-site';
    return (
      (URL.canParse(origin) && new URL(origin).host === hostOf(request)) || this.#admits(origin)
    );
  }

  async corsHeaders({ headers: { origin } }: RequestWithHeaders): Promise<Reply['headers']> {
    if (this.#cors === false) return {};
    const headers: Reply['headers'] = { Vary: 'Origin' };
    if (origin === undefined || !(await this.#admits(origin))) return headers;
    headers['Access-Control-Allow-Origin'] = origin;
    if (this.#cors !== true && this.#cors.credentials)
      headers['Access-Control-Allow-Credentials'] = 'true';
    return headers;
  }

  async #admits(origin: string): Promise<boolean> {
    const given = typeof this.#cors === 'boolean' ? this.#cors : (this.#cors.origin ?? true);
    const rule =
      typeof given === 'function'
        ? await new Promise<OriginRule>((resolve) =>
            given(origin, (error, answer = false) => resolve(!error && answer)),
          )
        : given;
    return [rule]
      .flat()
      .some((each) =>
        each instanceof RegExp ? origin.search(each) >= 0 : [true, '*', origin].includes(each),
      );
  }
}

export function hostOf({ headers }: RequestWithHeaders): string {
  return String(headers.host ?? headers[':authority'] ?? 'localhost');
}

export function hostRefusal(request: RequestWithHeaders): string {
  return `The host ${JSON.stringify(hostOf(request))} is not allowed. Add it to the "allowedHosts" option.`;
}
