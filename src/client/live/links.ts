import type { Watch } from '../../shared/messages.ts';
import { SHEET_ATTRIBUTE } from '../../shared/record.ts';
import { parseHashedPath } from '../../shared/urls.ts';
import { owned } from '../copies.ts';
import { NO_MEDIA } from '../elements.ts';
import { isLink } from '../links.ts';
import { fetchCss, ignore } from '../loading.ts';
import { mountsOf } from '../mount.ts';
import type { RuntimeSheet } from '../sheet.ts';
import { known } from '../sheets.ts';
import { findLinks, loadedHash } from './find-links.ts';
import { swapLink } from './swap-link.ts';

/** Keeps the page's links, and its sheets from URLs, on the newest version of their files. */
export class LiveLinks {
  #origin: string;
  #watch: (watch: Watch) => void;
  /**
   * The path under which each link or sheet is watched. It stays when an update changes the URL.
   */
  #paths = new WeakMap<HTMLLinkElement | RuntimeSheet, string>();
  /** The last known URL of each link or sheet. If it differs, the page has changed it itself. */
  #lastUrls = new WeakMap<HTMLLinkElement | RuntimeSheet, string>();
  /** The newest URL of each path that has been updated. */
  #newestUrls = new Map<string, string>();
  #swapping = new WeakMap<HTMLLinkElement, string>();
  #removed = new Set<string>();
  /** The original media of each link that is switched off because its file is deleted. */
  #mediaBefore = new WeakMap<HTMLLinkElement, string>();
  #links: WeakRef<HTMLLinkElement>[] = [];
  #observer = new MutationObserver((records) => this.#onMutations(records));
  #isScheduled = false;

  constructor(origin: string, watch: (watch: Watch) => void) {
    this.#origin = origin;
    this.#watch = watch;
    // Mutations do not reveal sheets from URLs or links in frames, so their loads start a search.
    new PerformanceObserver((list) => {
      const entries = list.getEntries();
      if (entries.some(({ name }) => known.has(name))) this.schedule();
    }).observe({ entryTypes: ['resource'] });
    const onLoad = ({ target }: Event): void => {
      if ((target as Node).nodeName === 'IFRAME') this.schedule();
    };
    document.addEventListener('load', onLoad, true);
    this.schedule();
  }

  schedule(): void {
    if (this.#isScheduled) return;
    this.#isScheduled = true;
    setTimeout(() => {
      this.#isScheduled = false;
      this.#refresh();
    });
  }

  update(links: { path: string; url: string }[], removed: string[]): void {
    for (const path of removed) this.#removed.add(path);
    for (const { path, url } of links) {
      this.#removed.delete(path);
      this.#newestUrls.set(path, new URL(url, this.#origin).href);
    }
    // Without changed links the search of the page is deferred, so that it cannot delay the paint.
    if (links.length + removed.length > 0) this.#refresh();
    else this.schedule();
  }

  /**
   * Sets the sheet's id on each link to `path` that has been updated. Such a link has a hashed URL,
   * so `Mount` could no longer recognise it by the path.
   */
  markAs(id: string, path: string): void {
    if (!this.#newestUrls.has(path)) return;
    for (const reference of this.#links) {
      const link = reference.deref();
      if (link && this.#paths.get(link) === path) link.setAttribute(SHEET_ATTRIBUTE, id);
    }
  }

  #onMutations(records: MutationRecord[]): void {
    const bringsLink = (node: Node): boolean =>
      isLink(node) ||
      !!(node as Element).shadowRoot?.querySelector('link') ||
      !!(node as Element).querySelector?.('link');
    if (records.some((record) => [...record.addedNodes].some(bringsLink))) this.schedule();
  }

  #refresh(): void {
    const links = findLinks((tree) => {
      this.#observer.observe(tree, { childList: true, subtree: true });
    }).filter((link) => !owned.has(link));
    this.#links = links.map((link) => new WeakRef(link));
    for (const link of links) this.#refreshLink(link);
    for (const sheet of known.values()) if (sheet.href) this.#refreshSheet(sheet, sheet.href);
  }

  /** Watches `href` if it is on the style server's origin, and returns the watched path. */
  #track(
    holder: HTMLLinkElement | RuntimeSheet,
    href: string,
    owner: Document,
  ): string | undefined {
    const url = URL.canParse(href) ? new URL(href) : undefined;
    if (url?.origin !== this.#origin) return undefined;
    const tracked = this.#paths.get(holder);
    if (tracked && this.#lastUrls.get(holder) === href) return tracked;

    const path = url.pathname;
    this.#paths.set(holder, path);
    this.#lastUrls.set(holder, href);
    const hash = parseHashedPath(path) ? undefined : loadedHash(href, owner);
    this.#watch({ as: 'link', path, hash });
    return path;
  }

  #refreshLink(link: HTMLLinkElement): void {
    const path = this.#track(link, link.href, link.ownerDocument);
    if (!path) return;
    if (this.#removed.has(path)) {
      if (!this.#mediaBefore.has(link)) this.#mediaBefore.set(link, link.media);
      link.media = NO_MEDIA;
      return;
    }
    const restore = (current: HTMLLinkElement): void => {
      const media = this.#mediaBefore.get(link);
      if (this.#mediaBefore.delete(link)) current.media = media!;
    };
    const url = this.#newestUrls.get(path);
    if (!url || url === link.href) return restore(link);
    this.#swap(link, path, url, (next) => {
      this.#paths.set(next, path);
      this.#lastUrls.set(next, url);
      this.#links.push(new WeakRef(next));
      restore(next);
    });
  }

  #refreshSheet(sheet: RuntimeSheet, href: string): void {
    const path = this.#track(sheet, href, document);
    if (!path) return;
    const url = this.#newestUrls.get(path) ?? href;
    if (url !== href) {
      sheet.href = url;
      this.#lastUrls.set(sheet, url);
      const mounts = mountsOf(sheet).filter((mount) => mount.place);
      const hasOnlyLinks = mounts.length > 0 && mounts.every((mount) => isLink(mount.element));
      if (sheet.css !== undefined || !hasOnlyLinks) void this.#fetchText(sheet, url);
      for (const mount of mounts) {
        if (!isLink(mount.element)) continue;
        this.#swap(mount.element, path, url, (next) => {
          mount.element = next;
          mount.ready = undefined;
          mount.update();
        });
      }
    }
    if (this.#removed.has(path) !== !!sheet.isRemoved) {
      sheet.isRemoved = !sheet.isRemoved;
      sheet._update();
    }
  }

  /** Fetches a sheet's new text. If that fails, the last good CSS stays. */
  async #fetchText(sheet: RuntimeSheet, url: string): Promise<void> {
    // Waits for the first load, which could otherwise finish later and restore the old CSS.
    await sheet.ready.catch(ignore);
    const css = await fetchCss(url).catch(ignore);
    if (sheet.href === url) sheet._update(css);
  }

  #swap(
    link: HTMLLinkElement,
    path: string,
    url: string,
    done: (next: HTMLLinkElement) => void,
  ): void {
    if (this.#swapping.get(link) === url) return;
    this.#swapping.set(link, url);
    const isWanted = (): boolean => this.#newestUrls.get(path) === url && !this.#removed.has(path);
    swapLink(link, url, isWanted, (next) => {
      if (this.#swapping.get(link) === url) this.#swapping.delete(link);
      if (next) done(next);
    });
  }
}
