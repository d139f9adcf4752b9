import { SHEET_ATTRIBUTE } from '../../shared/record.ts';
import { withImports } from '../compile/link.ts';
import { StyleError } from '../compile/style-error.ts';
import type { Found } from './catalog.ts';
import { escapeHtml } from './escape.ts';

export interface TagOptions {
  /** For a Content Security Policy: set on each tag, and passed on to the runtime. */
  nonce?: string;
}

function nonceAttribute(nonce: string | undefined): string {
  return nonce ? ` nonce="${escapeHtml(nonce)}"` : '';
}

/** Each sheet once, after those it composes from. A broken one is linked too, for the overlay. */
export async function linkTags(found: Found[], { nonce }: TagOptions): Promise<string[]> {
  const sheets = await Promise.all(
    found.map((each) =>
      each
        .current()
        .catch((error: unknown) =>
          error instanceof StyleError ? each.lastGood() : Promise.reject(error),
        ),
    ),
  );
  const urls = new Map<string, string>();
  for (const [index, sheet] of sheets.entries()) {
    if (!sheet) urls.set(found[index]!.id, found[index]!.path);
    else for (const each of withImports([sheet])) urls.set(each.id, each.alone().url);
  }
  return [...urls].map(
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
