import { alive } from './alive.ts';
import { rebase } from './css/rebase.ts';
import { adaptToShadow, type ShadowCss } from './css/shadow.ts';
import { NO_MEDIA } from './elements.ts';
import { fetchCss, ignore } from './loading.ts';
import { mountOf, type Mount } from './mount.ts';
import { roots } from './observer.ts';
import { ATTACHED, placeAt, type Place } from './order.ts';
import type { Root } from './root.ts';
import type { Sheet, StyleRoot } from './types.ts';
import { upsert } from './upsert.ts';

/** A `Sheet` as the runtime sees it. Themes, which are bundled apart, use the `_` members. */
export interface RuntimeSheet extends Sheet {
  css: string | undefined;
  imports: RuntimeSheet[];
  /** As in `SheetRecord`. */
  attributes?: Record<string, string>;
  path?: string;
  hash?: string;
  /** The absolute URL of a sheet that comes from one. */
  href?: string;
  /** `media`, or a query that never matches while the sheet is off. */
  usedMedia: string;
  mounts: WeakMap<Root, Mount>;
  /** `styleSheet`, once someone has asked for it. */
  adopted?: CSSStyleSheet;
  /** Its text cannot be read, so only links can apply it. */
  needsLinks?: boolean;
  /** Its file is gone: it applies nowhere, but keeps its places. */
  isRemoved?: boolean;
  /** Its links are the page's: they are switched off rather than removed. */
  keepsLinks?: boolean;
  /** Its CSS for a document or for that document's shadow roots; empty until the text is known. */
  render(owner: Document, forShadow: unknown): ShadowCss;
  /** The constructed sheet that a document's shadow roots share, brought up to date. */
  styleSheetFor(owner: Document): CSSStyleSheet;
  /** Brings every root up to date, with new CSS if that is given. */
  _update(css?: string): void;
  /** Adds (1) or takes away (-1) a user of the sheet, at a place in a root. */
  _claim(node: StyleRoot, place: Place, change: number): void;
}

/** A constructed sheet, and what it was last given. */
type Constructed = [sheet: CSSStyleSheet, css?: string, media?: string];

let lastAttached = ATTACHED;

export const mountsOf = (sheet: RuntimeSheet): Mount[] =>
  alive(roots).flatMap((root) => sheet.mounts.get(root) ?? []);

export const createSheet = (id: string): RuntimeSheet => {
  let media = '';
  let enabled = true;
  let loading: Promise<void> | undefined;
  const rendered = new Map<string, ShadowCss>();
  const constructed = new WeakMap<Document, Constructed>();

  const update = (css = sheet.css): void => {
    if (css !== sheet.css) rendered.clear();
    sheet.css = css;
    sheet.usedMedia = enabled && !sheet.isRemoved ? media : NO_MEDIA;
    if (sheet.adopted) sheet.styleSheetFor(document);
    for (const mount of mountsOf(sheet)) mount.update();
  };

  /** Fetches the text once. A failure is not remembered, so that it can be tried again. */
  const load = (): Promise<void> =>
    (loading ??= fetchCss(sheet.href!).then(
      (css) => {
        sheet.needsLinks = !css;
        update(css);
      },
      (error: unknown) => {
        loading = undefined;
        throw error;
      },
    ));

  const sheet: RuntimeSheet = {
    id,
    css: undefined,
    classes: {},
    imports: [],
    usedMedia: media,
    mounts: new WeakMap(),
    _update: update,
    _claim: (node, place, change) => mountOf(node, sheet).claim(place, change),

    get media() {
      return media;
    },
    set media(value) {
      media = value;
      update();
    },
    get enabled() {
      return enabled;
    },
    set enabled(value) {
      enabled = value;
      update();
    },
    get styleSheet() {
      return sheet.css === undefined || !globalThis.document?.adoptedStyleSheets
        ? undefined
        : (sheet.adopted = sheet.styleSheetFor(document));
    },
    get ready() {
      // Links load the sheet by themselves. Where there are none, its text is fetched.
      const links = (): Promise<unknown>[] => mountsOf(sheet).flatMap((mount) => mount.ready ?? []);
      return Promise.resolve(sheet.css ?? (links()[0] || !globalThis.document ? loading : load()))
        .then(() => Promise.all(links()))
        .then(ignore);
    },

    attach(node = globalThis.document) {
      if (!globalThis.document) return ignore;
      let mount: Mount | void = mountOf(node, sheet);
      if (!mount.claims.includes(mount.attached)) mount.attached = placeAt(++lastAttached);
      const place = mount.attached!;
      mount.claim(place, 1);
      return () => {
        mount = mount?.claim(place, -1);
      };
    },

    render(owner, forShadow) {
      const css = sheet.css;
      if (css === undefined) {
        if (forShadow) load().catch(ignore);
        return [];
      }
      const base = sheet.href ?? (owner !== document ? document.baseURI : '');
      return upsert(rendered, !forShadow + base, () => {
        // Nothing is relative to about:blank, or to a data: or blob: URL.
        const absolute = /^\w+:\//.test(base) ? rebase(css, base) : css;
        return forShadow ? adaptToShadow(absolute) : [absolute];
      });
    },

    styleSheetFor(owner) {
      const [css] = sheet.render(owner, true);
      const state = upsert(constructed, owner, (): Constructed => [
        new owner.defaultView!.CSSStyleSheet(),
      ]);
      const [shared] = state;
      if (state[1] !== css) {
        // WebKit keeps the old rules of a sheet that is adopted nowhere, unless one has been read.
        shared.cssRules.item?.(0); // happy-dom has no `item`.
        shared.replaceSync((state[1] = css!));
      }
      if (state[2] !== sheet.usedMedia) shared.media = state[2] = sheet.usedMedia;
      return shared;
    },
  };
  return sheet;
};
