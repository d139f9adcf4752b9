import { decodePath } from '../compile/support/paths.ts';

export interface PageBase {
  /** What our URLs start with. */
  base: string;
  /** Its path alone, as the page sees it. */
  path: string;
}

/** One way to read a request's path. */
export interface Target extends PageBase {
  /** Decoded. */
  route: string;
  /** The path lacks the base, as it does behind a proxy that cuts it. */
  isCut: boolean;
}

/** A mount path goes into URLs in CSS and JavaScript, so it may hold nothing that ends one. */
export const SAFE_MOUNT = /^(\/[\w@.~%-]+)*$/;

/** Where the middleware is reached. */
export class Base {
  /** What URLs start with. It ends in a slash. */
  readonly url: string;
  readonly hostname: string | undefined;
  readonly isGiven: boolean;
  readonly #path: string;
  readonly #mayBeCut: boolean;

  constructor(given: string | undefined, { mayBeCut = false } = {}) {
    const isWhole = /^(https?:)?\/\//i.test(given ?? '');
    const parsed = new URL((given ?? '').replace(/\/?$/, '/'), 'http://localhost');
    this.#path = parsed.pathname;
    this.#mayBeCut = mayBeCut;
    this.isGiven = given !== undefined;
    this.hostname = isWhole ? parsed.hostname : undefined;
    this.url = isWhole
      ? (given!.startsWith('//') ? `//${parsed.host}` : parsed.origin) + this.#path
      : this.#path;
  }

  /**
   * The ways to read a request's path, likeliest first. `mount` is what a router has cut from its
   * front. With no `base` option, the mount is the base.
   */
  split(path: string, mount = ''): Target[] {
    const target = (route: string, isCut = false): Target => ({
      ...(this.isGiven
        ? { base: this.url, path: this.#path }
        : { base: `${mount}/`, path: `${mount}/` }),
      route: decodePath(route),
      isCut,
    });
    if (!this.isGiven) return SAFE_MOUNT.test(mount) ? [target(path.slice(1))] : [];
    const whole = mount + path;
    const hasPrefix = whole.startsWith(this.#path) && this.#path.length > mount.length;
    const prefixed = hasPrefix ? [target(whole.slice(this.#path.length))] : [];
    if (mount) return hasPrefix ? prefixed : [target(path.slice(1))];
    // A proxy may cut any number of the base's segments, and a folder may be named as one of them.
    const cut = this.#remnants().filter((remnant) => path.startsWith(remnant));
    return [...prefixed, ...cut.map((remnant) => target(path.slice(remnant.length), true))];
  }

  /**
   * The base for a socket at `<prefix>@styles/hmr`. Upgrades pass by every router. `isExact` ranks
   * style servers that share a port.
   */
  forSocket(prefix: string): (PageBase & { isExact: boolean }) | undefined {
    const isExact = prefix === this.#path;
    if (!this.isGiven)
      return SAFE_MOUNT.test(prefix.slice(0, -1))
        ? { base: prefix, path: prefix, isExact }
        : undefined;
    return isExact || this.#remnants().includes(prefix)
      ? { base: this.url, path: this.#path, isExact }
      : undefined;
  }

  /** `/b/` and `/` for `/a/b/`. */
  #remnants(): string[] {
    const slashes = this.#mayBeCut ? [...this.#path.matchAll(/\//g)].slice(1) : [];
    return slashes.map(({ index }) => this.#path.slice(index));
  }
}
