import type { AtRule, ChildNode, Declaration, Rule } from 'postcss';
import { type Aligned, hasFallback, headOf, isGroup, isKeyframes, propertyOf } from './align.ts';
import type { ValueSwitches } from './value-switches.ts';

/** A line of the merged CSS, or several where a selector or a value has line breaks. */
export interface Line {
  text: string;
  /** The line's position in one theme's CSS, for the source map. */
  origin?: { theme: number; line?: number; column?: number };
}

/** Returns the selector list that limits a rule's selector to some of the themes. */
export type SelectorFor = (rule: string, themes: number[]) => string;

/** Children of one style rule that follow each other, and are for the same themes. */
interface Run {
  themes: number[];
  lines: Line[];
}

/** Prints aligned rules as one sheet. */
export class Printer {
  readonly #switches: ValueSwitches;
  readonly #selectorFor: SelectorFor;

  constructor(switches: ValueSwitches, selectorFor: SelectorFor) {
    this.#switches = switches;
    this.#selectorFor = selectorFor;
  }

  print(rows: Aligned[], indent = ''): Line[] {
    return rows.flatMap((row) => {
      const { node, children } = row;
      if (node.type === 'rule') return this.#styleRule(row, node.selector, children, indent);
      if (node.type === 'decl') return this.#styleRule(row, '&', [row], indent);
      if (isKeyframes(node)) return this.#keyframes(row, indent);
      if (!isGroup(node)) return lineOf(row, indent + statementOf(node));
      return block(row, headOf(node as AtRule), this.print(children, `${indent}  `), indent);
    });
  }

  /**
   * Prints a style rule, split into several wherever the themes of its children change, so that the
   * children keep their order.
   */
  #styleRule(rule: Aligned, selector: string, children: Aligned[], indent: string): Line[] {
    const runs: Run[] = [];
    for (const run of children.flatMap((child) => this.#runsOf(child, rule, `${indent}  `))) {
      const last = runs.at(-1);
      if (last && String(last.themes) === String(run.themes)) last.lines.push(...run.lines);
      else runs.push(run);
    }
    // Lightning CSS drops a rule if a later one has the same selector and properties, so a fallback
    // must stay in one rule with the declaration that it is for.
    const staysWhole = runs.length > 1 && children.some(hasFallback);
    return (staysWhole ? wholeRuns(runs, rule.themes) : runs).flatMap(({ themes, lines }) => {
      const head = this.#selectorFor(selector, themes);
      // A declaration in an at-rule that is nested in a rule needs no selector of its own.
      return head === '&' ? lines : block(rule, head, lines, indent, themes[0]);
    });
  }

  #runsOf(row: Aligned, rule: Aligned, indent: string): Run[] {
    const { node, nodes, themes } = row;
    if (node.type !== 'decl') return [{ themes: rule.themes, lines: this.print([row], indent) }];
    const shared = this.#switches.valueOf(row);
    if (shared !== undefined) return [{ themes, lines: [declaration(row, shared, indent)] }];
    const valueIn = (theme: number): string => (nodes[theme] as Declaration).value;
    return [...new Set(themes.map(valueIn))].map((value) => {
      const owners = themes.filter((theme) => valueIn(theme) === value);
      return { themes: owners, lines: [declaration(row, value, indent, owners[0])] };
    });
  }

  /**
   * Prints `@keyframes`, or a row inside it. `separateDefinitions` has made sure that each of its
   * values can be switched.
   */
  #keyframes(row: Aligned, indent: string): Line[] {
    const { node, children } = row;
    if (node.type === 'decl') return [declaration(row, this.#switches.valueOf(row)!, indent)];
    if (node.type === 'comment') return [];
    const head = node.type === 'atrule' ? headOf(node) : (node as Rule).selector;
    const inner = children.flatMap((child) => this.#keyframes(child, `${indent}  `));
    return block(row, head, inner, indent);
  }
}

/** Gives each theme one run with all its lines. Themes with equal lines share it. */
function wholeRuns(runs: Run[], themes: number[]): Run[] {
  const byText = new Map<string, Run>();
  for (const theme of themes) {
    const lines = runs.flatMap((run) => (run.themes.includes(theme) ? run.lines : []));
    const key = lines.map(({ text }) => text).join('\n');
    if (!byText.has(key)) byText.set(key, { themes: [], lines });
    byText.get(key)!.themes.push(theme);
  }
  return [...byText.values()].filter(({ lines }) => lines.length > 0);
}

const statementOf = (node: ChildNode): string =>
  node.type === 'atrule' && !node.nodes ? `${node.toString()};` : node.toString();

function lineOf({ nodes, themes }: Aligned, text: string, theme = themes[0]!): Line {
  return { text, origin: { theme, ...nodes[theme]!.source?.start } };
}

function declaration(row: Aligned, value: string, indent: string, theme?: number): Line {
  const node = row.node as Declaration;
  const importance = node.important ? ' !important' : '';
  return lineOf(row, `${indent}${propertyOf(node)}: ${value}${importance};`, theme);
}

function block(row: Aligned, head: string, inner: Line[], indent: string, theme?: number): Line[] {
  return [lineOf(row, `${indent}${head} {`, theme), ...inner, { text: `${indent}}` }];
}
