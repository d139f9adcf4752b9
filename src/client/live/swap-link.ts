import { owned } from '../copies.ts';
import { NO_MEDIA } from '../elements.ts';

/**
 * Loads another URL beside a link, switched off, and then puts it in the link's stead in one step.
 * `done` gets the new link within that step; or nothing, with the old link untouched, if the load
 * failed or `isWanted` says no by then.
 */
export function swapLink(
  link: HTMLLinkElement,
  url: string,
  isWanted: () => boolean,
  done: (next?: HTMLLinkElement) => void,
): void {
  const next = link.cloneNode() as HTMLLinkElement;
  for (const name of ['integrity', 'onload', 'onerror']) next.removeAttribute(name);
  next.nonce = link.nonce;
  next.media = NO_MEDIA;
  next.href = url;
  // Until it takes over, nothing must take it for a tag of the page's.
  owned.add(next);

  const settle = ({ type }: Event): void => {
    listening.abort();
    if (type !== 'load' || !link.parentNode || !isWanted()) {
      next.remove();
      return done();
    }
    if (link.hasAttribute('media')) next.media = link.media;
    else next.removeAttribute('media');
    if (!owned.has(link)) owned.delete(next);
    link.remove();
    done(next);
  };
  const listening = new AbortController();
  for (const type of ['load', 'error'])
    next.addEventListener(type, settle, { signal: listening.signal });
  link.after(next);
}
