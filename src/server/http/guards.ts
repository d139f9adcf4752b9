import type { IncomingMessage, ServerResponse } from 'node:http';
import { isIP } from 'node:net';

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

const LOOPBACK_ORIGIN = /^https?:\/\/(?:(?:[^:/]+\.)?localhost|127\.0\.0\.1|\[::1\])(?::\d+)?$/;

/** Decides who may ask. The Host check stops DNS rebinding; the Origin check stops other sites. */
export class Guards {
  readonly #allowedHosts: string[] | true;
  readonly #cors: CorsOptions;

  constructor(allowedHosts: string[] | true = [], cors: CorsOptions = { origin: LOOPBACK_ORIGIN }) {
    this.#allowedHosts = allowedHosts;
    this.#cors = cors;
  }

  allowsHost({ headers }: IncomingMessage): boolean {
    if (this.#allowedHosts === true) return true;
    const host = String(headers.host ?? headers[':authority'] ?? 'localhost').toLowerCase();
    const [, address, name = ''] = /^(?:\[(.*)\]|([\w.-]+))(?::\d*)?$/.exec(host) ?? [];
    if (isIP(address ?? name)) return true;
    return ['.localhost', ...this.#allowedHosts].some((allowed) => {
      const rule = allowed.toLowerCase();
      return rule.startsWith('.') ? `.${name}`.endsWith(rule) : name === rule;
    });
  }

  /** Browsers do not apply CORS to sockets, so the server has to. */
  async allowsSocket(request: IncomingMessage): Promise<boolean> {
    const { origin, host } = request.headers;
    if (!this.allowsHost(request)) return false;
    if (origin === undefined || (URL.canParse(origin) && new URL(origin).host === host))
      return true;
    return this.#admits(origin);
  }

  async setCorsHeaders(
    { headers: { origin } }: IncomingMessage,
    response: ServerResponse,
  ): Promise<void> {
    if (this.#cors === false) return;
    response.appendHeader('Vary', 'Origin');
    if (origin === undefined || !(await this.#admits(origin))) return;
    response.setHeader('Access-Control-Allow-Origin', origin);
    if (this.#cors !== true && this.#cors.credentials)
      response.setHeader('Access-Control-Allow-Credentials', 'true');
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

export function hostRefusal({ headers }: IncomingMessage): string {
  return `The host ${JSON.stringify(headers.host)} is not allowed. Add it to the "allowedHosts" option.`;
}
