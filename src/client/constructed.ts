/** A constructed stylesheet that is parsed again only when its text changes. */
export class Constructed {
  #sheet: CSSStyleSheet;
  #css?: string;
  #media?: string;

  /** Only this document's roots can adopt it. */
  constructor(owner: Document) {
    this.#sheet = new owner.defaultView!.CSSStyleSheet();
  }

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
