import { owned, peers, type Peer } from './copies.ts';
import { createElement, findTags, NO_MEDIA, type SheetElement } from './elements.ts';
import { ignore, whenLoaded } from './loading.ts';
import { hostOf, watch } from './observer.ts';
import { options } from './options.ts';
import { HOISTED, placeAt, type Place } from './order.ts';
import { placeElement } from './placement.ts';
import { documentOf, rootOf, type Root } from './root.ts';
import type { RuntimeSheet } from './sheet.ts';
import type { StyleRoot } from './types.ts';
import { upsert } from './upsert.ts';

/** One sheet in one root: an element, an adopted sheet, or nothing while it has nothing to add. */
export interface Mount extends Peer {
  /** The place at which each user wants the sheet, earliest first. */
  claims: (Place | undefined)[];
  /** The earliest of those places; undefined with no users. */
  place?: Place;
  /** The place that calls of `attach` share. */
  attached?: Place;
  element?: SheetElement;
  adopted?: CSSStyleSheet;
  /** Settles with the load of a `<link>` that this mount made. */
  ready?: Promise<unknown>;
  /** Adds (1) or takes away (-1) a user of the sheet. */
  claim(place: Place, change: number): void;
  /** Makes the root show the sheet as it is now. `moved` says that its place has changed. */
  update(moved?: boolean): void;
}

/** Takes an item out of a list, and gives the index that it had. */
const remove = <Item>(list: Item[], item: Item): number => {
  const index = list.lastIndexOf(item);
  if (index >= 0) list.splice(index, 1);
  return index;
};

export const mountOf = (node: StyleRoot, sheet: RuntimeSheet): Mount =>
  upsert(sheet.mounts, rootOf(node), (root) => createMount(root, sheet));

const createMount = (root: Root, sheet: RuntimeSheet): Mount => {
  const { mounts, elements } = root;
  const node = root.node as ShadowRoot;
  const claims: Place[] = [];
  const twins = upsert(
    upsert(peers, node, () => new Map()),
    sheet.id,
    () => [],
  );
  /** This mount's own claims: on its imports, and on the document for hoisted rules. */
  let lent: [Mount, Place][] = [];
  let shownText: string | undefined;

  const claim = (place: Place, change: number): void => {
    if (change === 1) claims.push(place);
    else remove(claims, place);
    const first = claims.sort()[0];
    if (first === mount.place) return;

    const from = remove(mounts, mount);
    const to = mounts.findLastIndex((other) => other.place! <= first!) + 1;
    if (first) mounts.splice(to, 0, mount);
    mount.place = first;
    update(from !== to);
  };

  const clear = (): void => {
    const element = mount.element;
    if (mount.adopted) remove(node.adoptedStyleSheets, mount.adopted);
    if (element?.href && sheet.keepsLinks) {
      element.media = NO_MEDIA;
      owned.delete(element);
    } else element?.remove();
    mount.element = mount.adopted = mount.ready = shownText = undefined;
  };

  const adopt = (constructed: CSSStyleSheet, moved?: boolean): void => {
    if (!moved && constructed === mount.adopted) return;
    clear();
    // The array is changed in place: assigning it anew costs as much as all that is in it.
    const adopted = node.adoptedStyleSheets;
    const next = mounts
      .slice(mounts.lastIndexOf(mount) + 1)
      .find((other) => other.adopted)?.adopted;
    adopted.splice(
      next ? adopted.lastIndexOf(next) : adopted.length,
      0,
      (mount.adopted = constructed),
    );
  };

  const update = (moved?: boolean): void => {
    const place = mount.place;
    const previous = mount.content;
    const media = sheet.usedMedia;
    const href = sheet.href;
    const owner = documentOf(node);
    const inShadow = hostOf(node.getRootNode());
    const isHoisted = place === HOISTED;
    const isWanted = place && !sheet.isRemoved;
    const [css, hoisted, hasImports] = isWanted ? sheet.render(owner, inShadow || isHoisted) : [];
    const text = isHoisted ? hoisted : css;
    const lacksText = text === undefined;

    // Once per root: another copy of the runtime, or Lit, may have applied it already.
    const content = media + (isHoisted ? text : (href ?? text));
    mount.content = undefined;
    const applies =
      isWanted &&
      !twins.find((twin) => twin.content === content) &&
      (mount.adopted || !sheet.adopted || !node.adoptedStyleSheets?.includes(sheet.adopted));

    const tags = (applies && !isHoisted ? [sheet.id, sheet.path, href] : [])
      .flatMap((key) => findTags(node, key))
      .filter((tag) => node.contains(tag) && !owned.has(tag));
    // A link is kept for as long as it serves. A shadow root without one waits for the text.
    const link = [mount.element, ...tags].find(
      (tag) =>
        href &&
        tag?.href &&
        node.contains(tag) &&
        (lacksText || (tag.sheet && !inShadow && !isHoisted)),
    );
    const shows = applies && (!lacksText || link || !inShadow || sheet.needsLinks);

    // One sheet that needs an element makes the whole root change over, and back when it goes.
    const couldAdopt = !elements.size;
    if (shows && inShadow && (lacksText || hasImports)) elements.add(mount);
    else elements.delete(mount);
    if (couldAdopt !== !elements.size)
      for (const other of mounts) if (other !== mount) other.update();

    if (!shows) clear();
    else if (!elements.size && hostOf(node) && node.adoptedStyleSheets && owner.defaultView) {
      adopt(sheet.styleSheetFor(owner), moved);
    } else {
      const element =
        link ||
        (!lacksText && !mount.element?.href && mount.element) ||
        createElement(owner, lacksText && href, sheet.attributes);
      if (element !== mount.element) {
        clear();
        owned.add((mount.element = element));
        moved = true;
        if (lacksText && !link) (mount.ready = whenLoaded(element)).catch(ignore);
      }
      // WebKit loads a link again when its `media` changes, and drops its rules meanwhile.
      const switched = (link && !sheet.keepsLinks && link.sheet) || element;
      if (`${switched.media}` !== media) switched.media = media;
      if (!link) element.dataset.styleroots = isHoisted ? '' : sheet.id;
      if (!link && text !== shownText) element.textContent = shownText = text!;
      if (moved || !node.contains(element)) placeElement(node, mounts, mount, tags[0]);
      watch(element);
    }
    if (shows) for (const tag of tags) if (tag !== link) tag.remove();

    // Another copy may have relied on this mount for an equal sheet.
    mount.content = applies && content;
    if (previous) for (const twin of twins) if (twin !== mount && !twin.content) twin.update();

    // New claims come before the old ones go, so that what is in both stays where it is.
    const outdated = lent;
    lent = (isWanted && !isHoisted ? sheet.imports : []).map((each, index) => [
      mountOf(node, each),
      // Before this sheet, and after its earlier imports.
      place!.replace('~', placeAt(1e4 + index)),
    ]);
    if (inShadow && hoisted && options.hoist !== false) lent.push([mountOf(owner, sheet), HOISTED]);
    for (const [other, place] of lent) other.claim(place, 1);
    for (const [other, place] of outdated) other.claim(place, -1);
  };

  const mount: Mount = { claims, claim, update };
  twins.push(mount);
  return mount;
};
