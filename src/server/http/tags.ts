import { SHEET_ATTRIBUTE } from '../../shared/record.ts';
import { withImports } from '../compile/link/link.ts';
import { StyleError } from '../compile/errors/style-error.ts';
import type { Catalog, Found, PublishedSheet } from './catalog.ts';
import { escapeHtml } from './escape.ts';

export interface TagOptions {
  /** For a Content Security Policy: set on each tag, and passed on to the runtime. */
  nonce?: string;
}

function nonceAttribute(nonce: string | undefined): string {
  return nonce ? ` nonce="${escapeHtml(nonce)}"` : '';
}

/** Returns the current sheet or, while it fails to compile, the last good one. */
export function sheetToLink(found: Found): Promise<PublishedSheet | undefined> {
  return found
    .current()
    .catch((error: unknown) =>
      error instanceof StyleError && error.code !== 'closed'
        ? found.lastGood()
        : Promise.reject(error),
    );
}

/** Returns the URL to link. A broken sheet gets one too, so its page can show the overlay. */
export async function urlToLink(found: Found): Promise<string> {
  return (await sheetToLink(found))?.complete().url ?? found.path;
}

export async function themeUrls(
  themes: Record<string, string>,
  catalog: Pick<Catalog, 'byName'>,
  base: string,
): Promise<Record<string, string>> {
  const urls = Object.entries(themes).map(async ([name, file]) => [
    name,
    await urlToLink(await catalog.byName(file, base)),
  ]);
  return Object.fromEntries(await Promise.all(urls));
}

/**
 * Returns the URLs to link, by sheet id: each sheet once, after those it composes from. A broken
 * sheet is included, so that the page watches it and shows the overlay.
 */
export async function linkUrls(found: Found[]): Promise<Map<string, string>> {
  const sheets = await Promise.all(found.map(sheetToLink));
  const urls = new Map<string, string>();
  for (const [index, sheet] of sheets.entries()) {
    if (!sheet) urls.set(found[index]!.id, found[index]!.path);
    else for (const each of withImports([sheet])) urls.set(each.id, each.alone().url);
  }
  return urls;
}

export async function linkTags(found: Found[], { nonce }: TagOptions): Promise<string[]> {
  return [...(await linkUrls(found))].map(
    ([id, url]) =>
      `<link rel="stylesheet" href="${escapeHtml(url)}" ${SHEET_ATTRIBUTE}="${escapeHtml(id)}"${nonceAttribute(nonce)}>`,
  );
}

export function nonceTags({ nonce }: TagOptions): string[] {
  return nonce ? [`<meta property="csp-nonce"${nonceAttribute(nonce)}>`] : [];
}

export function scriptTag(url: string, { nonce }: TagOptions): string {
  return `<script type="module" src="${escapeHtml(url)}"${nonceAttribute(nonce)}></script>`;
}
