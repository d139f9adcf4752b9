import { upsert } from './upsert.ts';

const canAdoptByDocument = new WeakMap<Document, boolean>();

/**
 * Whether constructed sheets work in a document. It has to be tried: Firefox's content scripts have
 * `adoptedStyleSheets`, and before version 153 throw on its use.
 * https://github.com/mdn/browser-compat-data/issues/25003
 */
export function canAdoptIn(owner: Document): boolean {
  const tryToAdopt = (): boolean => {
    try {
      const root = owner.createElement('div').attachShadow({ mode: 'open' });
      root.adoptedStyleSheets = [...root.adoptedStyleSheets];
      return root.adoptedStyleSheets.push(new owner.defaultView!.CSSStyleSheet()) > 0;
    } catch {
      return false;
    }
  };
  return !!owner.defaultView && upsert(canAdoptByDocument, owner, tryToAdopt);
}

/** A constructed stylesheet that is parsed again only when its text changes. */
export class Constructed {
  #sheet: CSSStyleSheet;
  #css?: string;
  #media?: string;

  /** Only the shadow roots of `owner` can adopt the sheet. */
  constructor(owner: Document) {
    this.#sheet = new owner.defaultView!.CSSStyleSheet();
  }

  /** Gives the constructed sheet this CSS and media query, and returns it. */
  sync(css: string, media: string): CSSStyleSheet {
    const sheet = this.#sheet;
    if (css !== this.#css) {
      // WebKit keeps the old rules of a sheet that is adopted nowhere, unless one has been read.
      sheet.cssRules.item?.(0); // happy-dom has no `item`.
      sheet.replaceSync(css);
      this.#css = css;
    }
    if (media !== this.#media) sheet.media = this.#media = media;
    return sheet;
  }
}
