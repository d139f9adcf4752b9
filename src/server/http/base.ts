import { decodePath } from '../compile/support/paths.ts';

export interface PageBase {
  /** The prefix of our URLs, which may include an origin. */
  base: string;
  /** The path of `base`, without any origin. */
  path: string;
}

/** One way to split a request's path into a base and a route. */
export interface Target extends PageBase {
  /** The rest of the path after the base, percent-decoded. */
  route: string;
  /** True if the path lacks some or all of the base, as it does behind a proxy that strips it. */
  isCut: boolean;
}

/** Matches mount paths that are safe to write unescaped into URLs in CSS and JavaScript. */
export const SAFE_MOUNT = /^(\/[\w@.~%-]+)*$/;

/** The `base` option: the URL prefix under which the middleware is reached. */
export class Base {
  /** The prefix of our URLs. It ends in a slash. */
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
   * Returns the ways to split a request's path, likeliest first. `mount` is the prefix that a
   * router has stripped from it. With no `base` option, the mount is the base.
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
    // A proxy may strip any number of the base's segments, and a folder may have the same name as
    // one of them, so every reading is returned.
    const cut = this.#strippedPaths().filter((remnant) => path.startsWith(remnant));
    return [...prefixed, ...cut.map((remnant) => target(path.slice(remnant.length), true))];
  }

  /**
   * Returns the base for a socket at `<prefix>@styles/hmr`, or undefined if it is not ours.
   * Upgrades bypass routers, so no mount is known. `isExact` decides between style servers that
   * share a port.
   */
  forSocket(prefix: string): (PageBase & { isExact: boolean }) | undefined {
    const isExact = prefix === this.#path;
    if (!this.isGiven)
      return SAFE_MOUNT.test(prefix.slice(0, -1))
        ? { base: prefix, path: prefix, isExact }
        : undefined;
    return isExact || this.#strippedPaths().includes(prefix)
      ? { base: this.url, path: this.#path, isExact }
      : undefined;
  }

  /** Returns what a proxy may leave of the base's path: `/b/` and `/` for `/a/b/`. */
  #strippedPaths(): string[] {
    const slashes = this.#mayBeCut ? [...this.#path.matchAll(/\//g)].slice(1) : [];
    return slashes.map(({ index }) => this.#path.slice(index));
  }
}
