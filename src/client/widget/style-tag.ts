import { peers } from '../copies.ts';
import { WIDGET_STYLES, type Place } from '../order.ts';
import type { RuntimeSheet } from '../sheet.ts';
import { privateSheet } from './private-sheet.ts';

/** A block with more characters is split, so that adding a rule costs no more than parsing these. */
const BLOCK_SIZE = 1500;

/** Some neighbouring rules of a `<style>`, the sheet that applies them, and its place among the others. */
interface Block {
  parts: string[];
  sheet: RuntimeSheet;
  place: Place;
}

let blockCount = 0;

/** Each has an id of its own, or the runtime would take two blocks with equal text for one sheet. */
const createBlock = (parts: string[], place: Place): Block => ({
  parts,
  sheet: privateSheet(parts.join(''), `styleroots/style-${blockCount++}`),
  place,
});

/** A place after `previous` and before `next`. One that extends another comes just before it. */
export function placeBetween(previous?: Place, next?: Place): Place {
  if (!previous) return [WIDGET_STYLES, next ? next[1]! - 1 : 0];
  const parent = next ?? [WIDGET_STYLES];
  const isWithin = parent.every((each, index) => each === previous[index]);
  return [...parent, isWithin ? previous[parent.length]! + 1 : 0];
}

/** The CSS of one `<style>` in a widget: its text, and then the rules inserted through its `sheet`. */
export class StyleTag {
  readonly element: HTMLStyleElement;
  /** Where it applies in the widget's root, while it does. */
  place?: Place;
  readonly #root: ShadowRoot;
  readonly #blocks = [createBlock([], placeBetween())];
  #text = '';
  /** How many of the first parts are text. */
  #textParts = 0;

  constructor(element: HTMLStyleElement, root: ShadowRoot) {
    this.element = element;
    this.#root = root;
    // A library may already hold the element's own sheet, and have inserted rules there.
    const own = element.textContent ? null : element.sheet;
    for (const [index, rule] of [...(own?.cssRules ?? [])].entries())
      this.#splice(index, 0, rule.cssText);
    let cssom = own && this.#mirror(own);
    Object.defineProperty(element, 'sheet', {
      configurable: true,
      get: () => (cssom ??= this.#mirror(new CSSStyleSheet())),
    });
  }

  /** Applies the CSS at a place in the root or, with none, takes it out. */
  moveTo(place?: Place): void {
    for (const block of this.#blocks) this.#claim(block, -1);
    this.place = place;
    for (const block of this.#blocks) this.#claim(block, 1);
  }

  /** Follows the element's text and `media`. `appended` is given if no more than that was added. */
  read(appended?: string): void {
    const before = this.#text;
    const text = appended === undefined ? this.element.textContent : before + appended;
    this.#text = text;
    if (appended === undefined && before.trimEnd().endsWith('}') && text.startsWith(before))
      appended = text.slice(before.length);

    if (appended) this.#splice(this.#textParts++, 0, appended);
    else if (appended === undefined && text !== before) {
      this.#splice(0, this.#textParts, text);
      this.#textParts = 1;
    }
    const { media } = this.element;
    if (media === this.#blocks[0]!.sheet.media) return;
    for (const { sheet } of this.#blocks) sheet.media = media;
  }

  #claim({ sheet, place }: Block, change: 1 | -1): void {
    if (!this.place) return;
    // `Infinity` keeps the blocks' places apart from those of the tags just before this one.
    sheet._claim(this.#root, [...this.place, Infinity, ...place], change);
    // The runtime would keep each sheet that the root has ever had, to share it with other copies.
    if (change < 0) peers.get(this.#root)?.delete(sheet.id);
  }

  /** Makes a sheet, which applies nowhere itself, pass on the rules that are inserted and deleted. */
  #mirror(cssom: CSSStyleSheet): CSSStyleSheet {
    const { insertRule, deleteRule } = cssom;
    cssom.insertRule = (rule, index) => {
      const position = insertRule.call(cssom, rule, index);
      this.#splice(this.#textParts + position, 0, rule);
      return position;
    };
    cssom.deleteRule = (index) => {
      deleteRule.call(cssom, index);
      this.#splice(this.#textParts + index, 1);
    };
    return cssom;
  }

  /** Like `splice` on the parts of all blocks. Only the blocks that change are parsed again. */
  #splice(index: number, removals: number, ...added: string[]): void {
    const blocks = this.#blocks;
    for (const block of blocks.slice()) {
      const { parts, sheet } = block;
      if (index >= parts.length && block !== blocks.at(-1)) {
        index -= parts.length;
        continue;
      }
      removals -= parts.splice(index, removals, ...added.splice(0)).length;
      index = 0;
      if (parts.length > 1 && parts.join('').length > BLOCK_SIZE) this.#split(block);
      sheet._update(parts.join(''));
      if (!removals) return;
    }
  }

  /** Moves the first half of a block's parts to a new block before it. */
  #split(block: Block): void {
    const index = this.#blocks.lastIndexOf(block);
    const place = placeBetween(this.#blocks[index - 1]?.place, block.place);
    const first = createBlock(block.parts.splice(0, block.parts.length / 2), place);
    first.sheet.media = block.sheet.media;
    this.#blocks.splice(index, 0, first);
    this.#claim(first, 1);
  }
}
