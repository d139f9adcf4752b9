import { NO_MEDIA } from './elements.ts';
import { hasDom } from './nodes.ts';
import type { RuntimeSheet } from './sheet.ts';
import { sheetFromUrl, sheets } from './sheets.ts';
import { imported, styleRoots } from './style-roots.ts';

export const isLink = (node?: Node): node is HTMLLinkElement => node?.nodeName === 'LINK';

function readRules(link: HTMLLinkElement): string | undefined {
  try {
    return Array.from(link.sheet!.cssRules, (rule) => rule.cssText).join('\n');
  } catch {
    // Another origin's rules cannot be read without CORS.
    return undefined;
  }
}

/** Imports a loaded link's sheet, so that it reaches every root in `styleRoots` at once. */
export function importLink(sheet: RuntimeSheet, link: HTMLLinkElement, rank?: number): void {
  sheet.keepsLinks = true;
  const { render } = sheet;
  sheet.render = (owner, forShadow) => {
    if (sheet.css === undefined && (forShadow || owner !== document)) {
      // This starts to fetch the exact text. Until it is here the link's own rules serve, although
      // `cssText` loses some shorthands.
      render(owner, true);
      sheet.css = readRules(link);
    }
    return render(owner, forShadow);
  };
  if (!styleRoots.has(document)) link.media = NO_MEDIA;
  sheets.use(sheet, rank);
}

/**
 * For generated code: makes the document's links to these URLs, present and future, the imported
 * sheets. The URLs are absolute, and in cascade order. `lazyUrls` gives those that this page may
 * load later, in its own order.
 */
export function adoptLinks(urls: string[], lazyUrls?: () => string[] | undefined): void {
  if (!hasDom()) return;
  // Pages may differ in their order, so links that are there already keep theirs.
  const present = new Set(
    Array.from(
      document.querySelectorAll('link[rel=stylesheet]'),
      (link) => (link as HTMLLinkElement).href,
    ),
  );
  const inPageOrder = [...present].filter((url) => urls.includes(url));
  const ranks = new Map(
    urls.map((url, rank) => [present.has(url) ? inPageOrder.shift() : url, rank]),
  );

  const adopt = (node: Node, hasLoaded?: boolean): void => {
    if (!isLink(node) || node.rel !== 'stylesheet' || !ranks.has(node.href)) return;
    const sheet = sheetFromUrl(node.href) as RuntimeSheet;
    if (imported.has(sheet)) return;
    const turn = lazyUrls?.()?.indexOf(node.href) ?? -1;
    const rank = turn < 0 ? ranks.get(node.href) : urls.length + turn;
    if (hasLoaded || node.sheet) importLink(sheet, node, rank);
    else if (!styleRoots.has(document)) node.media = NO_MEDIA;
  };

  for (const link of document.querySelectorAll('link')) adopt(link);
  // Capturing, so that the sheet is in every root before the loader hears of it and runs the chunk.
  document.addEventListener('load', (event) => adopt(event.target as Node, true), true);
  new MutationObserver((records) => {
    for (const record of records) for (const node of record.addedNodes) adopt(node);
  }).observe(document.head, { childList: true });
}
