import type Diff from '@jest/diff-sequences';
import type { AtRule, ChildNode, Container, Declaration } from 'postcss';
import { lazy } from '../support/lazy.ts';

const diff = lazy<typeof Diff>('@jest/diff-sequences');

/**
 * A row of the aligned tree: a rule, a declaration or a comment, with its counterpart in each theme
 * that has one.
 */
export interface Aligned {
  /** The node of the first theme that has it. */
  node: ChildNode;
  /** Each theme's node, by theme index, with gaps for the themes that lack it. */
  nodes: (ChildNode | undefined)[];
  /** The indexes of the themes that have it, in order. */
  themes: number[];
  children: Aligned[];
}

/**
 * Pairs up the children of one container from each theme. The result has each theme's nodes in that
 * theme's order, so whichever pairs are made, no theme's cascade changes.
 */
export function align(containers: (Container | undefined)[]): Aligned[] {
  let rows: { key: string; nodes: Aligned['nodes'] }[] = [];
  for (const [theme, container] of containers.entries()) {
    const nodes = container?.nodes ?? [];
    const keys = nodes.map(keyOf);
    const merged: typeof rows = [];
    let [row, index] = [0, 0];
    const take = (target: (typeof rows)[number]): void => {
      target.nodes[theme] = nodes[index++];
      merged.push(target);
    };
    const takeUnpaired = (rowEnd: number, indexEnd: number): void => {
      while (row < rowEnd) merged.push(rows[row++]!);
      while (index < indexEnd) take({ key: keys[index]!, nodes: [] });
    };
    diff().default(
      rows.length,
      nodes.length,
      (a, b) => rows[a]!.key === keys[b],
      (count, rowStart, indexStart) => {
        takeUnpaired(rowStart, indexStart);
        while (row < rowStart + count) take(rows[row++]!);
      },
    );
    takeUnpaired(rows.length, nodes.length);
    rows = merged;
  }
  return rows.map(({ nodes }) => {
    const themes = nodes.flatMap((_, theme) => theme);
    const node = nodes[themes[0]!]!;
    const children = 'nodes' in node ? align(nodes as (Container | undefined)[]) : [];
    return { node, nodes, themes, children };
  });
}

/** Returns the key by which nodes are paired: a rule's selector, or a declaration's property. */
function keyOf(node: ChildNode): string {
  if (node.type === 'rule') return `rule ${node.selector}`;
  if (node.type === 'decl') return `decl ${propertyOf(node)}${node.important ? '!' : ''}`;
  if (node.type === 'comment') return `comment ${node.text}`;
  // The inside of an at-rule such as @font-face cannot be switched, so all of it must be equal.
  return isGroup(node) || isKeyframes(node) ? `${headOf(node)} {` : String(node);
}

/**
 * Returns a declaration's property, with the `*` or `_` of an old hack, which PostCSS keeps in
 * `raws.before`.
 */
export const propertyOf = ({ raws, prop }: Declaration): string =>
  (raws.before ?? '').replace(/[\s;]/g, '') + prop;

export const headOf = ({ name, params }: AtRule): string => `@${name} ${params}`.trimEnd();

/** The value in each theme that has the declaration, in the order of `themes`. */
export const valuesOf = ({ nodes, themes }: Aligned): string[] =>
  themes.map((theme) => (nodes[theme] as Declaration).value);

/** Whether, in any theme, a declaration's rule sets its property more than once. */
export const hasFallback = ({ nodes }: Aligned): boolean =>
  nodes.some(
    (own) =>
      own?.type === 'decl' &&
      own.parent?.some((each) => each !== own && each.type === 'decl' && each.prop === own.prop),
  );

/** Whether a node is an at-rule that only groups rules, such as `@media` or `@layer`. */
export const isGroup = (node: ChildNode): boolean =>
  node.type === 'atrule' &&
  !!node.nodes &&
  /^(?:media|supports|container|layer|starting-style|scope|(?:-moz-)?document)$/i.test(node.name);

export const isKeyframes = (node: ChildNode): boolean =>
  node.type === 'atrule' && /keyframes$/i.test(node.name);

/** Yields every row of a tree, each before its children. */
export function* walk(rows: Aligned[]): Generator<Aligned> {
  for (const row of rows) {
    yield row;
    yield* walk(row.children);
  }
}
