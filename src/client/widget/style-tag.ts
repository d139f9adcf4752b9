import type { Place } from '../order.ts';
import type { RuntimeSheet } from '../sheet.ts';
import { privateSheet } from './private-sheet.ts';

/** A block with more characters is split, so that adding a rule never costs more than parsing these. */
const BLOCK_SIZE = 4000;

/** Some neighbouring rules of a `<style>`, and the sheet that applies them. */
interface Block {
  parts: string[];
  sheet: RuntimeSheet;
}

let blockCount = 0;

/** Each has an id of its own, or the runtime would take two blocks with equal text for one sheet. */
const createBlock = (parts: string[]): Block => ({
  parts,
  sheet: privateSheet(parts.join(''), `styleroots/style-${blockCount++}`),
});

/** The CSS of one `<style>` in a widget: its text, and then the rules inserted through its `sheet`. */
export class StyleTag {
  readonly element: HTMLStyleElement;
  /** Where it applies in the widget's root, while it does. */
  place?: Place;
  /** The last block's sheet has those of the others as its imports, and so brings them along. */
  readonly #blocks = [createBlock([])];
  readonly sheet = this.#blocks[0]!.sheet;
  #text = '';
  /** How many of the first parts are text. */
  #textParts = 0;

  constructor(element: HTMLStyleElement) {
    this.element = element;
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

  /** Follows the element's text and `media`. `appended` is given if no more than that was added. */
  read(appended?: string): void {
    const before = this.#text;
    const text = (this.#text =
      appended === undefined ? this.element.textContent : before + appended);
    if (appended === undefined && /}\s*$/.test(before.slice(-9)) && text.startsWith(before))
      appended = text.slice(before.length);

    if (appended) this.#splice(this.#textParts++, 0, appended);
    else if (appended === undefined && text !== before) {
      this.#splice(0, this.#textParts, text);
      this.#textParts = 1;
    }
    const { media } = this.element;
    if (media !== this.sheet.media) for (const { sheet } of this.#blocks) sheet.media = media;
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
    for (const block of this.#blocks.slice()) {
      const { parts, sheet } = block;
      if (index >= parts.length && sheet !== this.sheet) {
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
    const first = createBlock(block.parts.splice(0, block.parts.length / 2));
    first.sheet.media = this.sheet.media;
    this.#blocks.splice(this.#blocks.indexOf(block), 0, first);
    this.sheet.imports = this.#blocks.slice(0, -1).map(({ sheet }) => sheet);
    if (block.sheet !== this.sheet) this.sheet._update();
  }
}
