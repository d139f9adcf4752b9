/** A node of the ESTree that a bundler's `this.parse` returns. */
export interface SyntaxNode {
  type: string;
  start: number;
  end: number;
}

export interface Program extends SyntaxNode {
  body: SyntaxNode[];
}

interface Name extends SyntaxNode {
  name?: string;
  value?: string;
}

export interface ImportSpecifier extends SyntaxNode {
  /** Absent from default and namespace imports. */
  imported?: Name;
  local: Name;
  importKind?: string;
}

export interface ImportDeclaration extends SyntaxNode {
  source: SyntaxNode & { value: string };
  specifiers: ImportSpecifier[];
  importKind?: string;
}

export const isImportDeclaration = (node: SyntaxNode): node is ImportDeclaration =>
  node.type === 'ImportDeclaration';

/**
 * Yields every node of a tree, in no set order. It does not recurse, as code can nest very deep.
 */
export function* descendants(root: SyntaxNode): Generator<SyntaxNode> {
  const pending: unknown[] = [root];
  while (pending.length > 0) {
    const value = pending.pop();
    if (typeof value !== 'object' || value === null) continue;
    if ('type' in value) yield value as SyntaxNode;
    for (const child of Object.values(value)) pending.push(child);
  }
}
