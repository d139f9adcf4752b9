import { rebase } from './css/rebase.ts';
import { adaptToShadow, type ShadowCss } from './css/shadow.ts';
import { createElement, loadError, NO_MEDIA, whenLoaded } from './elements.ts';
import type { Mount } from './mount.ts';
import { roots } from './observer.ts';
import { ATTACHED } from './order.ts';
import { rootOf } from './root.ts';
import type { Sheet, StyleRoot } from './types.ts';
import { upsert } from './upsert.ts';

let attachCount = 0;

/** The forms that a sheet's CSS takes in one document, each made when first needed. */
interface Forms {
  css?: string;
  shadow?: ShadowCss;
}

/** The one implementation of `Sheet`. Members that `Sheet` does not name are internal. */
export class RuntimeSheet implements Sheet {
  readonly id: string;
  classes: Record<string, string> = {};
  css: string | undefined;
  imports: RuntimeSheet[] = [];
  /** As in `SheetRecord`. */
  path?: string;
  /** The absolute URL of a sheet that comes from one. */
  href?: string;
  /** Its text cannot be read, as on another origin without CORS, so only links can apply it. */
  isOpaque?: boolean;
  /** It applies nowhere, but keeps its places. */
  isRemoved?: boolean;
  /** Its links are the page's: they are switched off rather than removed. */
  keepsLinks?: boolean;
  /** Gives a URL sheet's text at once, if inexactly, for use until it has been fetched. */
  draft?: () => string | undefined;
  #media = '';
  #enabled = true;
  #isExposed = false;
  #loading?: Promise<void>;
  #forms = new WeakMap<Document, Forms>();
  #constructed = new WeakMap<Document, { sheet: CSSStyleSheet; css?: string; media?: string }>();

  constructor(id: string) {
    this.id = id;
  }

  get media(): string {
    return this.#media;
  }

  set media(media: string) {
    this.#media = media;
    this.sync();
  }

  get enabled(): boolean {
    return this.#enabled;
  }

  set enabled(enabled: boolean) {
    this.#enabled = enabled;
    this.sync();
  }

  get activeMedia(): string {
    return this.#enabled && !this.isRemoved ? this.#media : NO_MEDIA;
  }

  get styleSheet(): CSSStyleSheet | undefined {
    if (this.css === undefined || !globalThis.document?.adoptedStyleSheets) return undefined;
    this.#isExposed = true;
    return this.constructedFor(document);
  }

  get ready(): Promise<void> {
    const links = (): Promise<unknown>[] => this.mounts.flatMap((mount) => mount.loading ?? []);
    // Links load the sheet by themselves; anything else waits for its text.
    const needsText = this.href && globalThis.document && this.css === undefined && !links()[0];
    return Promise.resolve(needsText ? this.load() : (this.css ?? this.#loading)).then(async () => {
      await Promise.all(links());
    });
  }

  get mounts(): Mount[] {
    return [...roots].flatMap((root) => root.mounts.get(this) ?? []);
  }

  attach(node: StyleRoot = globalThis.document): () => void {
    if (!node && !globalThis.document) return () => {};
    const root = rootOf(node);
    const attachment = upsert(root.attachments, this, () => ({
      count: 0,
      order: ATTACHED + ++attachCount,
    }));
    if (!attachment.count++) root.hold(attachment, this, attachment.order);
    let isAttached = true;
    return () => {
      if (isAttached && !--attachment.count) {
        root.attachments.delete(this);
        root.hold(attachment);
      }
      isAttached = false;
    };
  }

  /** For themes: applies the sheet to a root at a given place or, with none, takes it back. */
  _hold(node: StyleRoot, key: object, order?: number): void {
    rootOf(node).hold(key, order ? this : undefined, order);
  }

  /** Gives the sheet its text, in every root. Themes call it too. */
  _setCss(css: string): void {
    if (css === this.css) return;
    this.css = css;
    this.#forms = new WeakMap();
    this.sync();
  }

  sync(): void {
    if (this.#isExposed) this.constructedFor(document);
    for (const mount of this.mounts) mount.sync();
  }

  /** Fetches the text of a URL sheet, once. A failure is not remembered. */
  load(): Promise<void> {
    const href = this.href!;
    return (this.#loading ??= fetch(href)
      .then(
        async (response) => {
          const isCss = response.ok && /css/.test(response.headers.get('content-type') ?? 'css');
          if (!isCss) throw loadError(href);
          const css = await response.text();
          if (href === this.href) this._setCss(css);
        },
        async () => {
          // Only a link can tell a refusal to be read from a failure to load.
          const probe = createElement(document, href) as HTMLLinkElement;
          probe.media = NO_MEDIA;
          document.head.append(probe);
          await whenLoaded(probe).finally(() => probe.remove());
          this.isOpaque = true;
          this.sync();
        },
      )
      .catch((error: unknown) => {
        this.#loading = undefined;
        throw error;
      }));
  }

  /** The sheets that it composes from, depth first and each once, and then itself. */
  withImports(
    reached = new Set<RuntimeSheet>(),
    seen = new Set<RuntimeSheet>(),
  ): Set<RuntimeSheet> {
    if (seen.has(this)) return reached;
    seen.add(this);
    for (const sheet of this.imports) sheet.withImports(reached, seen);
    return reached.add(this);
  }

  /** Whether someone else, such as Lit, has put `styleSheet` in a root. */
  isAdoptedBy(node: StyleRoot): boolean {
    const constructed = this.#isExposed && this.#constructed.get(document)!.sheet;
    return constructed && !!(node as ShadowRoot).adoptedStyleSheets?.includes(constructed);
  }

  /** Starts to get the text of a URL sheet, for a root that a link cannot serve. */
  requestText(): void {
    if (this.css !== undefined || this.isOpaque) return;
    this.css = this.draft?.();
    this.load().catch(() => {});
  }

  documentCss(owner: Document): string | undefined {
    const base = this.href ?? (owner !== document && document.baseURI);
    const forms = upsert(this.#forms, owner, () => ({}));
    return (forms.css ??= base && this.css ? rebase(this.css, base) : this.css);
  }

  shadowCss(owner: Document): ShadowCss | undefined {
    const css = this.documentCss(owner);
    return css === undefined ? css : (this.#forms.get(owner)!.shadow ??= adaptToShadow(css));
  }

  /** The constructed sheet that a document's shadow roots share, brought up to date. */
  constructedFor(owner: Document): CSSStyleSheet {
    const shared = upsert(this.#constructed, owner, () => ({
      sheet: new owner.defaultView!.CSSStyleSheet(),
    }));
    const { css } = this.shadowCss(owner)!;
    if (shared.css !== css) shared.sheet.replaceSync((shared.css = css));
    if (shared.media !== this.activeMedia) shared.sheet.media = shared.media = this.activeMedia;
    return shared.sheet;
  }
}
