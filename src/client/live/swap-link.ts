import { owned } from '../copies.ts';
import { NO_MEDIA } from '../elements.ts';

/**
 * Replaces a link with one to `url`, without a flash: the new link loads switched off, and then
 * takes over in one step. `done` gets the new link within that step. If the load fails or
 * `isWanted` returns false by then, the old link stays and `done` gets nothing.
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
  // While it loads, the new link is marked as ours, so that searches for page links skip it.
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
