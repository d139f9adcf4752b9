import { descendants, isImportDeclaration, type Program, type SyntaxNode } from './syntax.ts';

/** One import, re-export or `require` call in a chunk's code. */
export interface ChunkImport {
  specifier: string;
  /** The specifier's node, which includes its quotes. */
  literal: SyntaxNode;
  /** True for an `import` statement that binds no name. */
  isBare: boolean;
  /** The edit that takes the import out; absent where names are bound to it. */
  removal?: { start: number; end: number; text: string };
}

interface Expression extends SyntaxNode {
  name?: string;
  value?: unknown;
  source?: Expression | null;
  callee?: Expression;
  arguments?: Expression[];
  quasis?: { value: { cooked: string } }[];
}

/** Finds the imports, re-exports and `require` calls of a chunk, minified or not. */
export function findImports(program: Program): ChunkImport[] {
  const imports: ChunkImport[] = [];
  for (const node of descendants(program) as Iterable<Expression>) {
    const isRequire = node.type === 'CallExpression' && node.callee?.name === 'require';
    const literal = isRequire ? node.arguments?.[0] : node.source;
    const specifier = literal ? stringOf(literal) : undefined;
    if (!literal || specifier === undefined) continue;

    const isBare = isImportDeclaration(node) && node.specifiers.length === 0;
    // Each replacement starts with a name or is a semicolon, so it cannot continue the line above.
    let text: string | undefined;
    if (isRequire) text = 'Object()';
    else if (node.type === 'ImportExpression') text = 'Promise.resolve({})';
    else if (isBare) text = ';';
    const removal = text === undefined ? undefined : { start: node.start, end: node.end, text };
    imports.push({ specifier, literal, isBare, removal });
  }
  return imports;
}

/** Returns the value of a string literal, or of a plain template, as minifiers may write one. */
function stringOf({ value, quasis }: Expression): string | undefined {
  if (quasis?.length === 1) return quasis[0]?.value.cooked;
  return typeof value === 'string' ? value : undefined;
}
