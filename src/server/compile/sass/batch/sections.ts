import type { SassModule } from '../graph.ts';
import { END_MARKER, IMPORT_MARKER, RULE_PROBE } from './markers.ts';
import { headOf, type Step } from './plan.ts';

/** A stretch of a batch's output, and its offset there. */
export interface Piece {
  text: string;
  from: number;
}

/** The CSS of one module, in the parts that Sass places separately. */
export interface ModuleCss {
  /** The comments before its `@use` and `@forward` rules, one piece each. */
  headings: Piece[];
  /** The comments and CSS `@import`s that come before its first rule, one piece each. */
  leading: Piece[];
  /** All the rest. Its text is empty where the rules print nothing, as placeholders do. */
  rules?: Piece;
}

// Sass prints a `/*# sourceMappingURL */` comment as an empty line.
const COMMENT_OR_IMPORT = /(\/\*[^]*?\*\/|@import .*?;|)(?:\n| (?=\/\*))/y;

export const isImport = ({ text }: Piece): boolean => text.startsWith('@');

/** Cuts a batch's output at its markers. It throws wherever they are not as they were written. */
export class Sections {
  /** What the script has printed after the last step. */
  readonly report: string;
  /** By module name: what Sass has moved to the top of the output. */
  readonly #tops = new Map<string, Piece[]>();
  /** By module name: the output from the end marker before the module's own. */
  readonly #bodies = new Map<string, Piece>();
  /** By module name: its first copy after the report. */
  readonly #copies = new Map<string, Piece>();

  constructor(css: string) {
    let report: string | undefined;
    let from = 0;
    for (const { 0: marker, 1: name = '', index } of css.matchAll(END_MARKER)) {
      const piece = { text: css.slice(from, index), from };
      const pieces = report === undefined ? this.#bodies : this.#copies;
      if (from === 0) this.#readTops(piece);
      else if (name.startsWith('report')) report = name;
      else if (!pieces.has(name)) pieces.set(name, piece);
      else if (report === undefined) throw cannotSplit();
      from = index + marker.length + 1;
    }
    if (report === undefined) throw cannotSplit();
    this.report = report;
  }

  /** Returns the CSS of each module of a step. */
  read(step: Step, nameOf: (module: SassModule) => string): Map<SassModule, ModuleCss> {
    const result = new Map<SassModule, ModuleCss>();
    // Sass prints a comment that precedes a module's first load just before that module's CSS.
    const printedEarly: Piece[][] = [];
    let lastFrom = 0;
    const visit = (module: SassModule): void => {
      const css: ModuleCss = { headings: [], leading: [] };
      result.set(module, css);
      let waiting = 0;
      for (const [{ commentsBefore }, target] of module.moduleLoads) {
        waiting += commentsBefore;
        if (result.has(target) || !step.includes(target)) continue;
        for (; waiting > 0; waiting--) printedEarly.push(css.headings);
        visit(target);
      }
      const [top, section] = [this.#tops.get(nameOf(module)), this.#bodies.get(nameOf(module))];
      if (!top || !section || section.from < lastFrom) throw cannotSplit();
      lastFrom = section.from;
      const body = { ...section };
      for (const headings of printedEarly.splice(0)) headings.push(takeFirst(body));
      const hasRules = top.at(-1)?.text !== RULE_PROBE;
      if (hasRules && !`\n${body.text}`.endsWith(`\n${RULE_PROBE}\n`)) throw cannotSplit();
      if (hasRules || body.text) css.rules = withoutProbe(body);
      css.leading = hasRules ? [...top] : top.slice(0, -1);
      if (css.leading.length < waiting) throw cannotSplit();
      css.headings.push(...css.leading.splice(0, waiting));
      if (css.headings.some(isImport)) throw cannotSplit();
    };
    visit(headOf(step));
    return result;
  }

  /** Returns a module's CSS as `meta.load-css` has printed it again. Comments may precede it. */
  copyOf(name: string): Piece {
    const copy = this.#copies.get(name);
    if (!copy) throw cannotSplit();
    return withoutProbe(copy);
  }

  #readTops(rest: Piece): void {
    let pieces: Piece[] = [];
    while (rest.text) {
      const piece = takeFirst(rest);
      const name = IMPORT_MARKER.exec(piece.text)?.[1];
      if (!name) pieces.push(piece);
      else {
        if (!this.#tops.has(name)) this.#tops.set(name, pieces);
        pieces = [];
      }
    }
  }
}

/** Removes the comment or `@import` that `rest` starts with, and returns it. */
function takeFirst(rest: Piece): Piece {
  COMMENT_OR_IMPORT.lastIndex = 0;
  const [whole, text = ''] = COMMENT_OR_IMPORT.exec(rest.text) ?? [];
  if (!whole) throw cannotSplit();
  const { from } = rest;
  Object.assign(rest, { text: rest.text.slice(whole.length), from: from + whole.length });
  return { text, from };
}

/** Drops the probe and the last line break. The blank line that Sass puts after a rule stays. */
function withoutProbe({ text, from }: Piece): Piece {
  const probeLength = text.endsWith(`${RULE_PROBE}\n`) ? RULE_PROBE.length + 1 : 0;
  return { text: text.slice(0, -probeLength - 1), from };
}

const cannotSplit = (): Error => new Error('The output cannot be split.');
