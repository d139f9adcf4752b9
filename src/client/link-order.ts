// A build pastes this into a page's entry script, so it imports nothing of the runtime.

/** The CSS files of one built page. Each string is a part of one file's URL, unique to it. */
export interface PageFiles {
  /** The files that may be on the page, in cascade order. */
  order: string[];
  /** Files that a lazy chunk requests although the page's own files hold their sheets already. */
  repeated: string[];
  /** True if a framework may have inlined earlier sheets: a link must not move before those. */
  staysAfterStyles: boolean;
}

const isLink = (node: Node): node is HTMLLinkElement =>
  (node as HTMLLinkElement).rel === 'stylesheet';

export const precedes = (first: Node, second: Node): boolean =>
  !!(first.compareDocumentPosition(second) & first.DOCUMENT_POSITION_FOLLOWING);

export const indexOfUrl = (parts: string[], url: string): number =>
  parts.findIndex((part) => url.includes(part));

/** Vite appends a lazy chunk's links to the head. This moves each to its place in the cascade. */
export function keepLinkOrder({ order, repeated, staysAfterStyles }: PageFiles): void {
  const ranks = new WeakMap<Node, number>();
  const rankOf = (node: Node): number => {
    if (!ranks.has(node)) ranks.set(node, isLink(node) ? indexOfUrl(order, node.href) : -1);
    return ranks.get(node)!;
  };

  const place = (link: HTMLLinkElement): void => {
    if (indexOfUrl(repeated, link.href) >= 0) {
      link.remove();
      // Vite's preload helper waits for each link's `load` event before it runs the chunk.
      return void link.dispatchEvent(new Event('load'));
    }
    const rank = rankOf(link);
    const next = rank >= 0 && [...document.head.children].find((each) => rankOf(each) > rank);
    if (!next || !precedes(next, link)) return;
    const styles = staysAfterStyles
      ? document.querySelectorAll('style:not([data-styleroots])')
      : [];
    if (![...styles].some((style) => precedes(next, style) && precedes(style, link)))
      next.before(link);
  };

  new MutationObserver((records) => {
    for (const { addedNodes } of records)
      for (const node of addedNodes) if (isLink(node) && node.isConnected) place(node);
  }).observe(document.head, { childList: true });
}
