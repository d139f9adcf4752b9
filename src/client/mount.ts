import { alive } from './alive.ts';
import { canAdoptIn, Constructed } from './constructed.ts';
import { owned, peers, type Peer } from './copies.ts';
import { documentOf, hostOf, widgetOf } from './nodes.ts';
import { roots } from './observer.ts';
import { options } from './options.ts';
import {
  ATTACHED,
  comparePlaces,
  HOISTED,
  isBefore,
  isSamePlace,
  placeWithin,
  type Place,
} from './order.ts';
import { tagsOf, type SheetElement } from './page-tags.ts';
import { remove } from './remove.ts';
import { rootOf, type Root } from './root.ts';
import { Slot } from './slot.ts';
import type { Adapted, Source } from './source.ts';
import type { StyleRoot } from './types.ts';
import { upsert } from './upsert.ts';

let attachCount = 0;

/** One sheet in one root: who wants it there, and how it has to be applied. */
export class Mount extends Slot implements Peer {
  content?: string | false;
  /** The place at which each user wants the sheet. The earliest counts. */
  #claims: Place[] = [];
  /** The place that calls of `attach` share. */
  #attached?: Place;
  /** This mount's own claims: on its imports, and on the document for hoisted rules. */
  #needs = new Map<Mount, Place>();
  /** The mounts with this id in this root, of all copies of the runtime. */
  #peers: Peer[];
  #hoisted?: Constructed;

  constructor(root: Root, sheet: Source) {
    super(root, sheet);
    const peersById = upsert(peers, root.node, () => new Map());
    this.#peers = upsert(peersById, sheet.id, () => []);
    this.#peers.push(this);
  }

  /** Adds a user of the sheet. */
  claim(place: Place): void {
    this.#claims.push(place);
    this.#settle();
  }

  release(place: Place): void {
    remove(
      this.#claims,
      this.#claims.find((each) => isSamePlace(each, place)),
    );
    this.#settle();
  }

  /** Adds a user after all that are attached, or beside an earlier one. Gives its place. */
  attach(): Place {
    if (!this.#attached || !this.#claims.includes(this.#attached)) {
      this.#attached = [ATTACHED, attachCount++];
    }
    this.claim(this.#attached);
    return this.#attached;
  }

  update(hasMoved = false): void {
    const { sheet } = this;
    const { node } = this.root;
    const isWanted = !!this.place && !sheet.isRemoved;
    const isHoisted = this.place === HOISTED;
    const tree = node.getRootNode();
    const isInShadow = !!hostOf(tree);
    const plain = isWanted ? sheet.render(documentOf(node), isInShadow || isHoisted) : {};
    const rendered = widgetOf(tree)?.adapt(this, plain, sheet.usedMedia) ?? plain;
    const source = isHoisted ? rendered.hoisted : (sheet.href ?? rendered.css);
    const content = isWanted && source !== undefined && sheet.usedMedia + source;

    const previous = this.content;
    this.content = false;
    const applies = content !== false && !this.#isAppliedByOthers(content);
    if (!applies) this.#hide();
    else if (isHoisted) this.#showHoisted(rendered.hoisted!, hasMoved);
    else this.#show(rendered, isInShadow, hasMoved);
    this.content = applies && content;

    // Another copy may have relied on this mount for an equal sheet.
    for (const peer of previous ? this.#peers : []) {
      if (peer !== this && !peer.content) peer.update();
    }
    this.#setNeeds(isWanted && !isHoisted ? this.#findNeeds(rendered) : new Map());
  }

  #settle(): void {
    const [earliest] = this.#claims.sort(comparePlaces);
    if (!isSamePlace(earliest, this.place)) this.update(this.root.move(this, earliest));
  }

  /** Once per root: another copy of the runtime, or Lit, may have applied it already. */
  #isAppliedByOthers(content: string): boolean {
    if (this.#peers.some((peer) => peer.content === content)) return true;
    const { adopted } = this.sheet;
    const node = this.root.node as Partial<ShadowRoot>;
    return !!adopted && !this.adopted && !!node.adoptedStyleSheets?.includes(adopted);
  }

  #hide(): void {
    this.root.setNeedsElement(this, false);
    this.showNothing();
  }

  /** These rules get a `<style>`. They are adopted if the page's policy has blocked that. */
  #showHoisted(css: string, hasMoved: boolean): void {
    const owner = documentOf(this.root.node);
    const canAdopt = canAdoptIn(owner);
    if (!canAdopt || !(this.#hoisted || this.sheet.adoptsHoisted)) {
      this.showStyle(css, hasMoved);
      if (!canAdopt || this.element!.sheet) return;
    }
    this.#hoisted ??= new Constructed(owner);
    this.showAdopted(this.#hoisted.sync(css, this.sheet.usedMedia), hasMoved);
  }

  /** Applies the sheet in the best way that the root allows, in the stead of the page's own tags. */
  #show(rendered: Adapted, isInShadow: boolean, hasMoved: boolean): void {
    const { root, sheet } = this;
    const { css, hasImports, styleSheetFor = sheet.styleSheetFor } = rendered;
    const lacksText = css === undefined;
    const pageTags = this.#findPageTags();
    // A link is kept for as long as it serves. In a shadow root the text serves better.
    const serves = (tag?: SheetElement): boolean =>
      !!tag?.href && root.node.contains(tag) && (lacksText || (!!tag.sheet && !isInShadow));
    const link = sheet.href ? [this.element, ...pageTags].find(serves) : undefined;
    const awaitsText = lacksText && isInShadow && !link && !sheet.needsLinks;
    if (awaitsText) return this.#hide();

    const needsElement = isInShadow && (lacksText || !!hasImports);
    // A widget's other sheets stay adopted, since the page's policy may block elements.
    root.setNeedsElement(this, needsElement && !widgetOf(root.node));
    if (root.canAdopt && !needsElement)
      this.showAdopted(styleSheetFor(documentOf(root.node)), hasMoved);
    else if (link || lacksText) this.showLink(link, hasMoved, pageTags[0]);
    else this.showStyle(css, hasMoved, pageTags[0]);
    for (const tag of pageTags) if (tag !== link) tag.remove();
  }

  /** The tags by which the page itself has brought this sheet. */
  #findPageTags(): SheetElement[] {
    const { id, path, href } = this.sheet;
    const { node } = this.root;
    return [id, path, href]
      .flatMap((key) => (key && tagsOf(node).sheets.get(key)) || [])
      .filter((tag) => node.contains(tag) && !owned.has(tag));
  }

  #findNeeds({ hoisted, definitions, imports = [] }: Adapted): Map<Mount, Place> {
    const { node } = this.root;
    const needs = new Map<Mount, Place>();
    for (const sheet of new Set([...this.sheet.imports, ...imports])) {
      needs.set(mountOf(node, sheet), placeWithin(this.place!, needs.size));
    }
    const toHoist = hoisted && options.hoist !== false ? this.sheet : definitions;
    if (toHoist) needs.set(mountOf(documentOf(node), toHoist), HOISTED);
    return needs;
  }

  /**
   * Sheets whose order holds never pass each other here, and so are not moved and parsed again:
   * later places are given from the end and earlier ones from the start.
   */
  #setNeeds(needs: Map<Mount, Place>): void {
    const before = this.#needs;
    this.#needs = needs;
    const kept = [...needs].filter(([mount]) => before.has(mount));
    const later = kept.filter(([mount, place]) => isBefore(before.get(mount)!, place));
    const earlier = kept.filter(([mount, place]) => isBefore(place, before.get(mount)!));
    for (const [mount, place] of before) if (!needs.has(mount)) mount.release(place);
    for (const [mount, place] of [...later.reverse(), ...earlier]) {
      mount.claim(place);
      mount.release(before.get(mount)!);
    }
    for (const [mount, place] of needs) if (!before.has(mount)) mount.claim(place);
  }
}

const mountsBySheet = new WeakMap<Source, WeakMap<object, Mount>>();

export function mountOf(node: StyleRoot, sheet: Source): Mount {
  const root = rootOf(node);
  const mounts = upsert(mountsBySheet, sheet, () => new WeakMap());
  return upsert(mounts, root, () => new Mount(root, sheet));
}

/** A sheet's mounts in all the roots that it has been in. */
export function mountsOf(sheet: Source): Mount[] {
  const mounts = mountsBySheet.get(sheet);
  return mounts ? alive(roots).flatMap((root) => mounts.get(root) ?? []) : [];
}
