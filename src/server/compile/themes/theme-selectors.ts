import type ParseSelectors from 'postcss-selector-parser';
import { lazy } from '../support/lazy.ts';

const selectorParser = lazy<typeof ParseSelectors>('postcss-selector-parser');

/** The selectors that match a shadow root's host, as written or as the runtime adapts them. */
const MAY_BE_HOST = /^(?:html$|body$|:root$|:host)/i;
/**
 * Excludes a shadow host, which is the one element that `*` does not match from inside its root.
 */
const NOT_HOST = ':where(*)';

/** Escapes text for a CSS name or string, with a hexadecimal escape for each unsafe character. */
const escapeCss = (text: string): string =>
  text.replace(/^[\d-]|[^\w-]/gu, (character) => `\\${character.codePointAt(0)!.toString(16)} `);

/** Builds the selectors that tell which theme an element has. Themes are given by their indexes. */
export class ThemeSelectors {
  readonly all: number[];
  /** Each theme's mark: the selector for an element that carries its attribute or class. */
  readonly #marks: string[];
  readonly #anyMark: string;

  constructor(attribute: string, names: string[]) {
    this.all = [...names.keys()];
    this.#marks = names.map((name) =>
      attribute === 'class'
        ? `.${escapeCss(name)}`
        : `[${escapeCss(attribute)}="${escapeCss(name)}"]`,
    );
    this.#anyMark = attribute === 'class' ? this.marked(this.all) : `[${escapeCss(attribute)}]`;
  }

  /** A list that matches the elements which carry one of these themes. */
  marked(themes: number[]): string {
    return themes.map((theme) => this.#marks[theme]).join(',');
  }

  /** As `marked`, and also the host of the shadow root that the sheet is in. */
  markedOrHost(themes: number[]): string {
    return `${this.marked(themes)},:host(${this.#anyOf(themes)})`;
  }

  /** Matches the inner elements that change to one of these themes from another, or from none. */
  panels(themes: number[]): string {
    const marks = themes.map((theme) => this.#marks[theme]);
    const outer = `:where(:root,${this.#anyMark})`;
    return `:where(${marks.map((mark) => `${outer}:not(${mark}) ${mark}`).join(',')})`;
  }

  /** Matches the inner elements that change from one of these themes to one of the others. */
  panelsLeaving(themes: number[]): string {
    return `${this.#elementsOrHostWith(themes)} > :where(${this.marked(this.#without(themes))})`;
  }

  /** Narrows a selector list to elements with one of these themes. Its specificity stays. */
  narrow(list: string, themes: number[]): string {
    const condition = `:where(${this.#elementsWith(themes)})`;
    const parser = selectorParser();
    const narrowed = parser()
      .astSync(list)
      .map(({ nodes }) => {
        const pseudoElement = nodes.findIndex(parser.isPseudoElement);
        const before = pseudoElement < 0 ? nodes : nodes.slice(0, pseudoElement);
        const subject = before.slice(before.findLastIndex(parser.isCombinator) + 1);
        const text = pseudoElement < 0 ? before.join('').trim() : before.join('').trimStart();
        const after = nodes.slice(before.length).join('').trimEnd();
        // For a selector that may match the host, put the condition first. The runtime would move
        // what follows `:root` into `:host()`, where it cannot test ancestors. `:not(*)` matches
        // nothing, and keeps minifiers from taking the `:is()` away.
        if (subject.some((node) => MAY_BE_HOST.test(String(node).trim())))
          return `${this.#elementsOrHostWith(themes)}:is(${text},:not(*))${after}`;
        // Add `NOT_HOST` to a universal subject, or the condition would make it match a shadow
        // host.
        const guard = subject.every(parser.isUniversal) ? NOT_HOST : '';
        return `${text}${guard}${condition}${after}`;
      });
    return narrowed.join(', ');
  }

  /**
   * A list that matches the elements whose nearest mark is of one of these themes. Selectors cannot
   * say "nearest", so the nestings are spelt out, for up to three marks inside each other.
   */
  #elementsWith(themes: number[]): string {
    const others = this.#without(themes);
    // The first theme also applies where there is no mark, so match it as "none of the others".
    if (themes.includes(0)) return `:not(:where(${this.#elementsWith(others)}))`;
    const [own, other] = [this.#anyOf(themes), this.#anyOf(others)];
    const below = (marks: string): string => `${marks} :not(${other},${marks} ${other} *)`;
    const outermost = `:where(${own},${this.#hostWith(themes)})`;
    return `${own},${below(outermost)},${below(`:where(${other},:host(${other})) ${own}`)}`;
  }

  /** A list that matches a shadow host with one of these themes, or with none inside a mark of one. */
  #hostWith(themes: number[]): string {
    const [own, other] = [this.#anyOf(themes), this.#anyOf(this.#without(themes))];
    const inherited = themes.includes(0)
      ? `:not(:host-context(${other}))`
      : `:host-context(${own})`;
    return `:host(${own}),:host(:not(${other}))${inherited}`;
  }

  #elementsOrHostWith(themes: number[]): string {
    return `:where(${NOT_HOST}:where(${this.#elementsWith(themes)}),${this.#hostWith(themes)})`;
  }

  #anyOf(themes: number[]): string {
    return themes.length === 1 ? this.marked(themes) : `:where(${this.marked(themes)})`;
  }

  #without(themes: number[]): number[] {
    return this.all.filter((theme) => !themes.includes(theme));
  }
}

/** The selectors of a list that end in an element, which could have other elements inside it. */
export function elementSelectors(list: string): string[] {
  const parser = selectorParser();
  return parser()
    .astSync(list)
    .filter(({ nodes }) => !nodes.some(parser.isPseudoElement))
    .map((selector) => String(selector).trim());
}
