import { peers } from '../copies.ts';
import { WIDGET_STYLES, type Place } from '../order.ts';
import type { RuntimeSheet } from '../sheet.ts';
import { privateSheet } from './private-sheet.ts';

/**
 * A block with more characters than this is split, since adding a rule parses its whole block
 * again.
 */
const BLOCK_SIZE = 1500;

/** Some neighbouring rules of a `<style>`, the sheet that applies them, and its place among the others. */
interface Block {
  parts: string[];
  sheet: RuntimeSheet;
  place: Place;
}

let blockCount = 0;

/**
 * Creates a block. Its sheet gets a unique id, or the runtime would take two blocks with equal text
 * for one sheet.
 */
const createBlock = (parts: string[], place: Place): Block => ({
  parts,
  sheet: privateSheet(parts.join(''), `styleroots/style-${blockCount++}`),
  place,
});

/**
 * Returns a `Place` that sorts after `previous` and before `next`. It relies on `comparePlaces`,
 * which puts a place before any place that it extends.
 */
export function placeBetween(previous?: Place, next?: Place): Place {
  if (!previous) return [WIDGET_STYLES, next ? next[1]! - 1 : 0];
  const parent = next ?? [WIDGET_STYLES];
  const isWithin = parent.every((each, index) => each === previous[index]);
  return [...parent, isWithin ? previous[parent.length]! + 1 : 0];
}

/**
 * Applies the CSS of one `<style>` in a widget: its text, and then the rules inserted through its
 * `sheet`. Each piece of text and each inserted rule is one part of a `Block`.
 */
export class StyleTag {
  readonly element: HTMLStyleElement;
  /** The tag's place in the root's cascade. Undefined while it is not applied. */
  place?: Place;
  readonly #root: ShadowRoot;
  readonly #blocks = [createBlock([], placeBetween())];
  #text = '';
  /** How many of the leading parts come from the element's text. Inserted rules follow them. */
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

  /**
   * Updates the blocks from the element's text and `media`. `appended` is the new text, if the only
   * change was to add it at the end.
   */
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
    // Remove the sheet from `peers`, where the runtime would otherwise keep every sheet that the
    // root has had, to share it with other copies of the runtime.
    if (change < 0) peers.get(this.#root)?.delete(sheet.id);
  }

  /**
   * Patches `insertRule` and `deleteRule` of `cssom` to update the blocks too. CSS-in-JS libraries
   * write to that sheet, but it is not applied to the widget itself.
   */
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
