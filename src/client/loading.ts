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

/** The CSS in a response. After a redirect its URLs are made absolute, since they start from the final one. */
export async function textOf(response: Response): Promise<string> {
  const { ok, url, headers, redirected } = response;
  // Many servers answer a missing file with their front page.
  if (!ok || headers.get('content-type')?.includes('html')) throw loadError(url);
  const css = await response.text();
  return redirected ? rebase(css, url) : css;
}

/** A stylesheet's text; undefined if it loads but cannot be read, as without CORS. */
export async function fetchCss(url: string): Promise<string | undefined> {
  const response = await fetch(url).catch(ignore);
  // Only a link can tell a refusal to be read from a failure to load.
  return response ? textOf(response) : probe(url);
}
