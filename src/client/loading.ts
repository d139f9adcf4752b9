import { createElement, NO_MEDIA, type SheetElement } from './elements.ts';

export const ignore = (): undefined => {};

export const whenLoaded = (link: SheetElement): Promise<unknown> =>
  new Promise((resolve, reject) => {
    link.onload = resolve;
    link.onerror = () => reject(Error(`Could not load ${link.href}`));
  });

/** A stylesheet's text; undefined if it loads but cannot be read, as without CORS. */
export const fetchCss = (url: string): Promise<string | undefined> =>
  fetch(url).then(
    (response) => {
      // Many servers answer a missing file with their front page.
      if (!response.ok || /html/.test(response.headers.get('content-type')!))
        throw Error(`Could not load ${url}`);
      return response.text();
    },
    () => {
      // Only a link can tell a refusal to be read from a failure to load.
      const probe = createElement(document, url);
      probe.media = NO_MEDIA;
      document.head.append(probe);
      return whenLoaded(probe)
        .finally(() => probe.remove())
        .then(ignore);
    },
  );
