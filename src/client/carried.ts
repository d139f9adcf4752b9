import { owned } from './copies.ts';
import { NO_MEDIA } from './elements.ts';
import { adoptLinks, isLinkTo } from './links.ts';
import { IMPORTED, type Place } from './order.ts';
import type { RuntimeSheet } from './sheet.ts';
import { styleRoots, type ObservableRoots } from './style-roots.ts';

/** Describes a build's CSS files to `connectFiles`. */
interface BuiltFiles {
  /** A part of each file's URL, in the cascade order that all pages have in common. */
  files: string[];
  /** False if a framework writes the document, since it may have inlined some of the files. */
  areLinked: boolean;
  /** Returns this page's own order of files, if it has one. It is known once the entry has run. */
  pageOrder(): string[] | undefined;
}

/** The place of each sheet whose CSS came inside a JavaScript chunk, for roots without links. */
const carried = new Map<RuntimeSheet, Place>();

/**
 * For generated code: applies the sheets whose CSS came inside a chunk to each of `styleRoots`. It
 * skips the document, which gets the same CSS from the build's files.
 */
export function applyCarried(ranked: [RuntimeSheet, number][]): void {
  for (const [sheet, rank] of ranked.filter(([each]) => !carried.has(each))) {
    const place = [IMPORTED, rank, 0];
    carried.set(sheet, place);
    for (const root of styleRoots) if (root !== document) sheet._claim(root, place, 1);
  }
}

/** For generated code: makes a build's CSS apply in the roots of `styleRoots`, and only there. */
export function connectFiles({ files, areLinked, pageOrder }: BuiltFiles): void {
  if (areLinked) return adoptLinks(files, pageOrder);
  const isOurs = (node: Node): node is HTMLLinkElement => isLinkTo(files, node);

  // The framework adds and removes the links as the visitor navigates, so they are only switched on
  // and off here. Other roots get the sheets from `applyCarried`.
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
      // Moves a new link before the runtime's elements, because attached sheets and themes must
      // follow imported ones. A link that has loaded stays, since it would load again.
      if (!seen.has(link) && !link.sheet) firstRuntimeElementBefore(link, isOurs)?.before(link);
      seen.add(link);
    }
  }).observe(document.head, { childList: true });
}

/** Returns the first of the runtime's elements between `link` and the previous `isOurs` link. */
function firstRuntimeElementBefore(
  link: Element,
  isOurs: (node: Node) => boolean,
): Element | undefined {
  let found: Element | undefined;
  for (
    let node = link.previousElementSibling;
    node && !isOurs(node);
    node = node.previousElementSibling
  )
    // The head's first child is skipped: a theme with `position: 'first'` must stay there.
    if (owned.has(node) && node.previousElementSibling) found = node;
  return found;
}
