import { canAdoptIn, Constructed } from './constructed.ts';
import { escapeStyleText } from './css/escape.ts';
import { pageClasses } from './css/host-selectors.ts';
import { inlineImports } from './css/imports.ts';
import { rebase } from './css/rebase.ts';
import { adaptToShadow } from './css/shadow.ts';
import { NO_MEDIA } from './elements.ts';
import { fetchCss, ignore } from './loading.ts';
import { mountOf, mountsOf, type Mount } from './mount.ts';
import { hasDom } from './nodes.ts';
import type { Place } from './order.ts';
import type { Rendered, Source } from './source.ts';
import type { Sheet, StyleRoot } from './types.ts';
import { upsert } from './upsert.ts';

/** A `Sheet` as the runtime sees it. Themes and groups, bundled apart, use the `_` members. */
export interface RuntimeSheet extends Sheet, Source {
  css: string | undefined;
  imports: RuntimeSheet[];
  /** The version of the sheet in development. See `SheetRecord.hash`. */
  hash?: string;
  /** Brings every root up to date, with new CSS if that is given. */
  _update(css?: string): void;
  /** Adds (1) or releases (-1) a claim on the sheet, at a place in a root. */
  _claim(node: StyleRoot, place: Place, change: 1 | -1): void;
}

/**
 * Returns a stand-in for `styleSheet` on a server that renders custom elements. Such a server has
 * no `CSSStyleSheet`, and reads only `cssText`.
 */
function forServerRenderer(sheet: Source): CSSStyleSheet | undefined {
  if (!globalThis.customElements) return undefined;
  return {
    cssText: escapeStyleText(sheet.render(undefined, true).css!),
  } as unknown as CSSStyleSheet;
}

/**
 * Creates a sheet with no CSS yet. It is a closure and not a class, so that its methods work
 * unbound and through a framework's reactive proxy.
 */
export function createSheet(id: string): RuntimeSheet {
  let media = '';
  let enabled = true;
  let loading: Promise<void> | undefined;
  const renderings = new Map<string, Rendered>();
  const constructed = new WeakMap<Document, Constructed>();

  function update(css = sheet.css): void {
    if (css !== sheet.css) renderings.clear();
    sheet.css = css;
    sheet.usedMedia = enabled && !sheet.isRemoved ? media : NO_MEDIA;
    if (sheet.adopted) styleSheetFor(document);
    for (const mount of mountsOf(sheet)) mount.update();
  }

  /** Fetches the text once. A failure is not remembered, so that it can be tried again. */
  function load(href: string): Promise<void> {
    loading ??= fetchCss(href).then(
      (css) => {
        sheet.needsLinks = !css;
        update(css);
      },
      (error: unknown) => {
        loading = undefined;
        throw error;
      },
    );
    return loading;
  }

  async function whenReady(): Promise<void> {
    const links = (): Promise<unknown>[] => mountsOf(sheet).flatMap((mount) => mount.ready ?? []);
    if (sheet.css === undefined && sheet.href && hasDom()) {
      // Links load the sheet by themselves. Where there are none, its text is fetched.
      await (links().length ? loading : load(sheet.href));
    }
    await Promise.all([...links(), ...Array.from(renderings.values(), (each) => each.loading)]);
  }

  function attach(node: StyleRoot = globalThis.document): () => void {
    if (!hasDom()) return ignore;
    let mount: Mount | undefined = mountOf(node, sheet);
    const place = mount.attach();
    return () => {
      mount?.release(place);
      mount = undefined;
    };
  }

  function render(owner: Document | undefined, forShadow: boolean): Rendered {
    const { css, href } = sheet;
    if (css === undefined) {
      if (owner && href && forShadow) load(href).catch(ignore);
      return {};
    }
    const base = href ?? (owner && owner !== document ? document.baseURI : '');
    // The key includes the size of `pageClasses`, so that adding a class makes a new rendering. The
    // size is enough, because classes are never removed.
    return upsert(renderings, `${forShadow && pageClasses.size} ${base}`, (key) => {
      const absolute = rebase(css, base);
      if (!forShadow) return { css: absolute };
      const rendered = adaptToShadow(absolute);
      if (owner && rendered.hasImports) {
        rendered.loading = inlineImports(absolute, owner.baseURI).then((inlined) => {
          if (renderings.get(key) !== rendered) return;
          renderings.set(key, adaptToShadow(inlined));
          update();
        });
      }
      return rendered;
    });
  }

  function styleSheetFor(owner: Document): CSSStyleSheet {
    const { css = '' } = sheet.render(owner, true);
    return upsert(constructed, owner, () => new Constructed(owner)).sync(css, sheet.usedMedia);
  }

  const sheet: RuntimeSheet = {
    id,
    css: undefined,
    classes: {},
    imports: [],
    usedMedia: media,
    attach,
    render,
    styleSheetFor,
    _update: update,
    _claim(node, place, change) {
      if (change > 0) mountOf(node, sheet).claim(place);
      else mountOf(node, sheet).release(place);
    },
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
      if (sheet.css === undefined) return undefined;
      if (!hasDom()) return forServerRenderer(sheet);
      if (canAdoptIn(document)) sheet.adopted = styleSheetFor(document);
      return sheet.adopted;
    },
    get ready() {
      return whenReady();
    },
  };
  return sheet;
}
