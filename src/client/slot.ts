import { owned } from './copies.ts';
import { createElement, NO_MEDIA } from './elements.ts';
import { ignore, whenLoaded } from './loading.ts';
import { documentOf } from './nodes.ts';
import { watch } from './observer.ts';
import { HOISTED, type Place } from './order.ts';
import type { SheetElement } from './page-tags.ts';
import { placeAdopted, placeElement, type Placed } from './placement.ts';
import { remove } from './remove.ts';
import type { Root } from './root.ts';
import type { Source } from './source.ts';

/** Holds what applies a sheet in a root: a `<style>`, a `<link>`, an adopted sheet, or nothing. */
export abstract class Slot implements Placed {
  protected readonly root: Root;
  readonly sheet: Source;
  place?: Place;
  element?: SheetElement;
  adopted?: CSSStyleSheet;
  /** Settles with the load of a `<link>` that this slot made. */
  ready?: Promise<unknown>;
  #text?: string;

  constructor(root: Root, sheet: Source) {
    this.root = root;
    this.sheet = sheet;
  }

  abstract update(hasMoved?: boolean): void;

  protected showNothing(): void {
    const { element, adopted } = this;
    if (adopted) remove((this.root.node as ShadowRoot).adoptedStyleSheets, adopted);
    if (element?.href && this.sheet.keepsLinks) {
      element.media = NO_MEDIA;
      owned.delete(element);
    } else {
      element?.remove();
    }
    this.element = this.adopted = this.ready = this.#text = undefined;
  }

  protected showAdopted(constructed: CSSStyleSheet, hasMoved: boolean): void {
    const { node, list } = this.root;
    if (constructed === this.adopted && !hasMoved) return;
    this.showNothing();
    this.adopted = constructed;
    placeAdopted(node as ShadowRoot, list, this);
  }

  protected showStyle(text: string, hasMoved: boolean, pageTag?: SheetElement): void {
    const style = this.element && !this.element.href ? this.element : this.#createElement();
    const isNew = this.#setElement(style);
    this.#setMedia(style);
    // Hoisted rules get no id, so that their `<style>` is not mistaken for the whole sheet.
    style.dataset.styleroots = this.place === HOISTED ? '' : this.sheet.id;
    if (text !== this.#text) style.textContent = this.#text = text;
    this.#position(style, isNew || hasMoved, pageTag);
  }

  /** Applies the sheet by the link `given`, or by a new one. */
  protected showLink(
    given: SheetElement | undefined,
    hasMoved: boolean,
    pageTag?: SheetElement,
  ): void {
    const link = given ?? this.#createElement(this.sheet.href);
    const isNew = this.#setElement(link);
    if (!given) {
      this.ready = whenLoaded(link);
      this.ready.catch(ignore);
    }
    // The media is set on the link's sheet where possible, because WebKit reloads a link whose
    // `media` changes, and drops its rules meanwhile. https://github.com/WebKit/WebKit/pull/61565
    this.#setMedia(this.sheet.keepsLinks ? link : (link.sheet ?? link));
    this.#position(link, isNew || hasMoved, pageTag);
  }

  #createElement(href?: string): SheetElement {
    return createElement(documentOf(this.root.node), href, this.sheet.attributes);
  }

  /** Makes `element` the slot's element, in place of any other. Returns whether it is new. */
  #setElement(element: SheetElement): boolean {
    if (element === this.element) return false;
    this.showNothing();
    this.element = element;
    owned.add(element);
    return true;
  }

  #setMedia(target: SheetElement | CSSStyleSheet): void {
    if (`${target.media}` !== this.sheet.usedMedia) target.media = this.sheet.usedMedia;
  }

  #position(element: SheetElement, hasMoved: boolean, pageTag?: SheetElement): void {
    const { node, list } = this.root;
    if (hasMoved || !node.contains(element)) placeElement(node, list, this, pageTag);
    watch(element);
  }
}
