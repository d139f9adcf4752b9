import { NO_MEDIA } from './elements.ts';
import { indexOfUrl, precedes } from './link-order.ts';
import { hasDom } from './nodes.ts';
import type { RuntimeSheet } from './sheet.ts';
import { sheetFromUrl, sheets } from './sheets.ts';
import { imported, styleRoots } from './style-roots.ts';

export const isLink = (node?: Node): node is HTMLLinkElement => node?.nodeName === 'LINK';

export const isLinkTo = (files: string[], node: Node): node is HTMLLinkElement =>
  isLink(node) && node.rel === 'stylesheet' && indexOfUrl(files, node.href) >= 0;

function readRules(link: HTMLLinkElement): string | undefined {
  try {
    return Array.from(link.sheet!.cssRules, (rule) => rule.cssText).join('\n');
  } catch {
    // Another origin's rules cannot be read without CORS.
    return undefined;
  }
}

/** Makes a loaded link's sheet an imported one, so that all of `styleRoots` get it at once. */
export function importLink(sheet: RuntimeSheet, link: HTMLLinkElement, rank?: number): void {
  sheet.keepsLinks = true;
  const { render } = sheet;
  sheet.render = (owner, forShadow) => {
    if (sheet.css === undefined && (forShadow || owner !== document)) {
      // `render` starts to fetch the file's text. Until it arrives, the link's parsed rules stand
      // in for it. They are not kept, because `cssText` loses some shorthands.
      render(owner, true);
      sheet.css = readRules(link);
    }
    return render(owner, forShadow);
  };
  if (!styleRoots.has(document)) link.media = NO_MEDIA;
  sheets.use(sheet, rank);
}

/**
 * For generated code: turns the document's present and future links to a build's files into
 * imported sheets. `files` holds a part of each file's URL, in the order common to all pages.
 * `pageOrder` returns this page's own order for lazy files, if it has one.
 */
export function adoptLinks(files: string[], pageOrder?: () => string[] | undefined): void {
  if (!hasDom()) return;
  const isOurs = (node: Node): node is HTMLLinkElement => isLinkTo(files, node);
  const present = [...document.querySelectorAll('link')].filter(isOurs);
  /**
   * Returns a link's rank in the cascade. A link that was present at the start has its index. A
   * later one ranks between the two such links around it, by a fraction from the order of files.
   */
  const rankOf = (link: HTMLLinkElement): number => {
    if (present.includes(link)) return present.indexOf(link);
    const turn = indexOfUrl(pageOrder?.() ?? files, link.href);
    return present.findLastIndex((each) => precedes(each, link)) + (turn + 2) / (files.length + 2);
  };

  const adopt = (node: Node, hasLoaded?: boolean): void => {
    if (!isOurs(node) || !node.isConnected) return;
    const sheet = sheetFromUrl(node.href) as RuntimeSheet;
    if (imported.has(sheet)) return;
    if (hasLoaded || node.sheet) importLink(sheet, node, rankOf(node));
    else if (!styleRoots.has(document)) node.media = NO_MEDIA;
  };

  for (const link of document.querySelectorAll('link')) adopt(link);
  // Listens in the capture phase, so that the sheet is in every root before Vite's preload helper
  // gets the event and runs the chunk.
  document.addEventListener('load', (event) => adopt(event.target as Node, true), true);
  new MutationObserver((records) => {
    for (const record of records) for (const node of record.addedNodes) adopt(node);
  }).observe(document.head, { childList: true });
}
