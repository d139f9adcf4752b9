import { descendants, isImportDeclaration, type Program, type SyntaxNode } from './syntax.ts';

/** A place where a chunk asks for a module. */
export interface ChunkImport {
  specifier: string;
  /** The specifier with its quotes. */
  literal: SyntaxNode;
  /** An `import` that binds no name. */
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

/** The imports, re-exports and `require` calls of a chunk, minified or not. */
export function findImports(program: Program): ChunkImport[] {
  const imports: ChunkImport[] = [];
  for (const node of descendants(program) as Iterable<Expression>) {
    const isRequire = node.type === 'CallExpression' && node.callee?.name === 'require';
    const literal = isRequire ? node.arguments?.[0] : node.source;
    const specifier = literal ? stringOf(literal) : undefined;
    if (!literal || specifier === undefined) continue;

    const isBare = isImportDeclaration(node) && node.specifiers.length === 0;
    // Each stand-in starts with a name or is a semicolon, so it cannot join the line above.
    let text: string | undefined;
    if (isRequire) text = 'Object()';
    else if (node.type === 'ImportExpression') text = 'Promise.resolve({})';
    else if (isBare) text = ';';
    const removal = text === undefined ? undefined : { start: node.start, end: node.end, text };
    imports.push({ specifier, literal, isBare, removal });
  }
  return imports;
}

/** Minifiers also write strings as templates. */
function stringOf({ value, quasis }: Expression): string | undefined {
  if (quasis?.length === 1) return quasis[0]?.value.cooked;
  return typeof value === 'string' ? value : undefined;
}
