import { rebase } from './css/rebase.ts';
import { createElement, NO_MEDIA } from './elements.ts';
import type { SheetElement } from './page-tags.ts';

export const ignore = (): undefined => {};

const loadError = (url?: string): Error => new Error(`Could not load ${url}`);

export function whenLoaded(link: SheetElement): Promise<unknown> {
  return new Promise((resolve, reject) => {
    link.onload = resolve;
    link.onerror = () => reject(loadError(link.href));
  });
}

/** Rejects unless a link can load the URL. */
async function probe(url: string): Promise<undefined> {
  const link = createElement(document, url);
  link.media = NO_MEDIA;
  document.head.append(link);
  await whenLoaded(link).finally(() => link.remove());
}

/**
 * Reads the CSS of a response, or rejects. After a redirect its URLs are made absolute, because
 * they are relative to the final URL.
 */
export async function textOf(response: Response): Promise<string> {
  const { ok, url, headers, redirected } = response;
  // HTML counts as a failure, because many servers answer a missing file with their front page.
  if (!ok || headers.get('content-type')?.includes('html')) throw loadError(url);
  const css = await response.text();
  return redirected ? rebase(css, url) : css;
}

/** Fetches a sheet's text. Returns undefined if it loads but cannot be read, as without CORS. */
export async function fetchCss(url: string): Promise<string | undefined> {
  const response = await fetch(url).catch(ignore);
  // `fetch` fails alike for a CORS refusal and a network error, so a link tells them apart.
  return response ? textOf(response) : probe(url);
}
