import type { SyntaxNode } from '../../emit/syntax.ts';

/** An ESTree node, with the members that are read here. Which it has depends on its `type`. */
export interface Node extends SyntaxNode {
  name?: string;
  value?: unknown;
  operator?: string;
  computed?: boolean;
  static?: boolean;
  exportKind?: string;
  body?: Node | Node[];
  id?: Node | null;
  init?: Node | null;
  key?: Node;
  left?: Node;
  object?: Node;
  property?: Node;
  argument?: Node;
  expression?: Node;
  callee?: Node;
  tag?: Node;
  source?: Node | null;
  declaration?: Node | null;
  local?: Node;
  imported?: Node;
  exported?: Node;
  arguments?: Node[];
  params?: Node[];
  declarations?: Node[];
  specifiers?: Node[];
}

export const isFunction = ({ type }: Node): boolean =>
  /^(?:Arrow)?Function(?:Expression|Declaration)$/.test(type);

export const isCall = ({ type }: Node): boolean =>
  /^(?:Call|New|TaggedTemplate)Expression$/.test(type);

/** Returns the name of an identifier, or the text of a string literal. */
export const nameOf = (node: Node): string => node.name ?? String(node.value);

export const childrenOf = (node: Node): Node[] =>
  Object.values(node)
    .flat()
    .filter((value): value is Node => typeof (value as Node | null)?.type === 'string');

/** Returns an expression without its parentheses, `ChainExpression` and TypeScript assertions. */
export function unwrap(node: Node): Node {
  const isWrapper = /^(?:Parenthesized|Chain|TS\w+)Expression$/.test(node.type);
  return isWrapper && node.expression ? unwrap(node.expression) : node;
}

/** Returns `['a', 'b', 'c']` for `a.b.c`, and undefined for any other kind of expression. */
export function pathOf(expression: Node): string[] | undefined {
  const node = unwrap(expression);
  if (node.type === 'Identifier') return [node.name!];
  if (node.type !== 'MemberExpression' || node.computed) return undefined;
  const path = pathOf(node.object!);
  return path && [...path, node.property!.name!];
}
