import { owned } from './copies.ts';
import { NO_MEDIA } from './elements.ts';
import { adoptLinks, isLinkTo } from './links.ts';
import { IMPORTED, type Place } from './order.ts';
import type { RuntimeSheet } from './sheet.ts';
import { styleRoots, type ObservableRoots } from './style-roots.ts';

/** What a build says of its CSS files. */
interface BuiltFiles {
  /** A part of each one's URL, in the order that all pages have in common. */
  files: string[];
  /** False where a framework writes the document, and may have inlined some of them. */
  areLinked: boolean;
  /** Known once the page's entry has run, if it has to keep its lazy files in order. */
  pageOrder(): string[] | undefined;
}

const carried = new Map<RuntimeSheet, Place>();

/** For generated code: gives every root but the document the sheets that a chunk has carried. */
export function applyCarried(ranked: [RuntimeSheet, number][]): void {
  for (const [sheet, rank] of ranked.filter(([each]) => !carried.has(each))) {
    const place = [IMPORTED, rank, 0];
    carried.set(sheet, place);
    for (const root of styleRoots) if (root !== document) sheet._claim(root, place, 1);
  }
}

/** For generated code: makes a build's CSS follow `styleRoots`. */
export function connectFiles({ files, areLinked, pageOrder }: BuiltFiles): void {
  if (areLinked) return adoptLinks(files, pageOrder);
  const isOurs = (node: Node): node is HTMLLinkElement => isLinkTo(files, node);

  // The links are their framework's: it adds and removes them as the visitor moves about.
  (styleRoots as ObservableRoots)._listeners.add((root, isMember) => {
    if (root !== document)
      for (const [sheet, place] of carried) sheet._claim(root, place, isMember ? 1 : -1);
    else
      for (const link of document.querySelectorAll('link'))
        if (isOurs(link)) link.media = isMember ? '' : NO_MEDIA;
  });
  const seen = new WeakSet<Node>();
  new MutationObserver((records) => {
    for (const link of records.flatMap(({ addedNodes }) => [...addedNodes]).filter(isOurs)) {
      if (!styleRoots.has(document)) link.media = NO_MEDIA;
      // Attached sheets and themes follow the imported ones. A link that has loaded would load again.
      if (!seen.has(link) && !link.sheet) firstOwnBefore(link, isOurs)?.before(link);
      seen.add(link);
    }
  }).observe(document.head, { childList: true });
}

/** The first of the runtime's elements between a link and the one of its kind before it. */
function firstOwnBefore(link: Element, isOurs: (node: Node) => boolean): Element | undefined {
  let found: Element | undefined;
  for (
    let node = link.previousElementSibling;
    node && !isOurs(node);
    node = node.previousElementSibling
  )
    // A theme that is to come first stands at the very top.
    if (owned.has(node) && node.previousElementSibling) found = node;
  return found;
}
