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

/**
 * One sheet in one root. It keeps a claim for each user that wants the sheet there, and decides
 * whether a `<style>`, a `<link>` or an adopted sheet applies it. `Slot` does the DOM work.
 */
export class Mount extends Slot implements Peer {
  content?: string | false;
  /** The place at which each user wants the sheet. It is applied at the earliest of them. */
  #claims: Place[] = [];
  /** The place that calls of `attach` share. */
  #attached?: Place;
  /** The claims that this mount holds on others: its imports, and its hoisted rules. */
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

  /** Adds a user that wants the sheet at `place`. `release` undoes it. */
  claim(place: Place): void {
    this.#claims.push(place);
    this.#moveToEarliestClaim();
  }

  release(place: Place): void {
    remove(
      this.#claims,
      this.#claims.find((each) => isSamePlace(each, place)),
    );
    this.#moveToEarliestClaim();
  }

  /**
   * Claims a place after all attached sheets, or the same place again if this sheet is attached
   * already. Returns the place, for `release`.
   */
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

    // Another copy of the runtime may have skipped its equal sheet because this mount applied it.
    for (const peer of previous ? this.#peers : []) {
      if (peer !== this && !peer.content) peer.update();
    }
    this.#setNeeds(isWanted && !isHoisted ? this.#findNeeds(rendered) : new Map());
  }

  #moveToEarliestClaim(): void {
    const [earliest] = this.#claims.sort(comparePlaces);
    if (!isSamePlace(earliest, this.place)) this.update(this.root.move(this, earliest));
  }

  /** Whether another copy of the runtime, or Lit, has applied the same sheet in this root. */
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

  /**
   * Applies a sheet's `@font-face` and `@property` rules in the document, by a `<style>`. An
   * adopted sheet is the fallback if the Content Security Policy blocks that.
   */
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

  /** Applies the sheet in the best way that the root allows, and replaces the page's own tags. */
  #show(rendered: Adapted, isInShadow: boolean, hasMoved: boolean): void {
    const { root, sheet } = this;
    const { css, hasImports, styleSheetFor = sheet.styleSheetFor } = rendered;
    const lacksText = css === undefined;
    const pageTags = this.#findPageTags();
    // An existing link is reused while the text is unknown. A loaded one is also kept outside
    // shadow roots; inside them the text is better, because it is adapted to the host.
    const isReusable = (tag?: SheetElement): boolean =>
      !!tag?.href && root.node.contains(tag) && (lacksText || (!!tag.sheet && !isInShadow));
    const link = sheet.href ? [this.element, ...pageTags].find(isReusable) : undefined;
    const awaitsText = lacksText && isInShadow && !link && !sheet.needsLinks;
    if (awaitsText) return this.#hide();

    const needsElement = isInShadow && (lacksText || !!hasImports);
    // In a widget the other sheets stay adopted, since the page's policy may block elements.
    root.setNeedsElement(this, needsElement && !widgetOf(root.node));
    if (root.canAdopt && !needsElement)
      this.showAdopted(styleSheetFor(documentOf(root.node)), hasMoved);
    else if (link || lacksText) this.showLink(link, hasMoved, pageTags[0]);
    else this.showStyle(css, hasMoved, pageTags[0]);
    for (const tag of pageTags) if (tag !== link) tag.remove();
  }

  /**
   * Returns the page's own `<style>`s and `<link>`s for this sheet, such as server-rendered ones.
   */
  #findPageTags(): SheetElement[] {
    const { id, path, href } = this.sheet;
    const { node } = this.root;
    return [id, path, href]
      .flatMap((key) => (key && tagsOf(node).sheets.get(key)) || [])
      .filter((tag) => node.contains(tag) && !owned.has(tag));
  }

  /** Returns the mounts that this one must claim, and their places. */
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
   * Replaces this mount's claims on others. Mounts that move later are handled last first, and
   * those that move earlier first to last. That way sheets that keep their order never pass each
   * other, which would move their elements and parse them again.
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

/** Returns a sheet's mounts in all the roots that it has been in. */
export function mountsOf(sheet: Source): Mount[] {
  const mounts = mountsBySheet.get(sheet);
  return mounts ? alive(roots).flatMap((root) => mounts.get(root) ?? []) : [];
}
