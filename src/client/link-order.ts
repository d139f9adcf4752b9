// A build pastes this into a page's entry script, so it imports nothing of the runtime.

/** What a build tells of one page. Each string is a part of a CSS file's URL that no other URL has. */
export interface PageFiles {
  /** The files that may be on the page, in cascade order. */
  order: string[];
  /** Files that a lazy chunk asks for, though their sheets are in the page's own files already. */
  repeated: string[];
  /** A framework may have inlined earlier sheets in `<style>`s, which a link must not pass. */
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
      // Vite runs the chunk when its links have loaded.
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
