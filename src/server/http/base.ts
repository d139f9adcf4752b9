import { decodePath } from '../compile/support/paths.ts';

/** Where the middleware is reached. */
export class Base {
  /** What URLs start with. It ends in a slash. */
  readonly url: string;
  readonly hostname: string | undefined;
  readonly #path: string;
  readonly #isExplicit: boolean;

  constructor(given: string | undefined) {
    const isWhole = /^(https?:)?\/\//i.test(given ?? '');
    const parsed = new URL((given ?? '').replace(/\/?$/, '/'), 'http://localhost');
    this.#path = parsed.pathname;
    this.#isExplicit = given !== undefined;
    this.hostname = isWhole ? parsed.hostname : undefined;
    this.url = isWhole
      ? (given!.startsWith('//') ? `//${parsed.host}` : parsed.origin) + this.#path
      : this.#path;
  }

  /**
   * Splits a request's path into the base that its answer should use and the decoded route.
   * `mount` is what a router has cut from its front. With no `base` option, the mount is the base.
   */
  split(path: string, mount = ''): { base: string; route: string } | undefined {
    const whole = mount + path;
    if (!this.#isExplicit)
      return /^(\/[\w@.~%-]+)*$/.test(mount)
        ? { base: `${mount}/`, route: decodePath(path.slice(1)) }
        : undefined;
    if (whole.startsWith(this.#path) && this.#path.length > mount.length) {
      return { base: this.url, route: decodePath(whole.slice(this.#path.length)) };
    }
    return mount ? { base: this.url, route: decodePath(path.slice(1)) } : undefined;
  }

  /** The base for a socket at `<prefix>/@styles/hmr`. Upgrades pass by every router. */
  forSocket(prefix: string): { base: string; path: string } | undefined {
    if (!this.#isExplicit)
      return /^(\/[\w@.~%-]+)*\/$/.test(prefix) ? { base: prefix, path: prefix } : undefined;
    return prefix === this.#path ? { base: this.url, path: prefix } : undefined;
  }
}
