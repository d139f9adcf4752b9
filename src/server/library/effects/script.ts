import { nameOf, type Node } from './nodes.ts';

/** An export of another module. The name of a namespace is `*`. */
export interface Imported {
  source: string;
  name: string;
}

/** What a module declares at its top level. */
export class Script {
  readonly id: string;
  readonly code: string;
  readonly program: Node;
  /**
   * Each top-level name's initial value or declaration. It is null for a variable with no value.
   */
  readonly values = new Map<string, Node | null>();
  readonly imports = new Map<string, Imported>();
  /** Each export: a value, a name of this module, or another module's export. */
  readonly exports = new Map<string, Node | Imported>();
  /** The specifiers that the module loads without using them: bare imports, and re-exports. */
  readonly passedOn: string[] = [];

  constructor(id: string, code: string, program: Node) {
    this.id = id;
    this.code = code;
    this.program = program;
    for (const statement of program.body as Node[]) {
      if (statement.type === 'ImportDeclaration') this.#readImport(statement);
      else if (statement.type.startsWith('Export')) this.#readExport(statement);
      else this.#declare(statement);
    }
  }

  #readImport({ source, specifiers = [] }: Node): void {
    if (specifiers.length === 0) this.passedOn.push(nameOf(source!));
    for (const { type, local, imported } of specifiers) {
      const whole = type === 'ImportDefaultSpecifier' ? 'default' : '*';
      this.imports.set(local!.name!, {
        source: nameOf(source!),
        name: imported ? nameOf(imported) : whole,
      });
    }
  }

  #readExport({ type, source, declaration, specifiers = [], exportKind }: Node): void {
    if (exportKind === 'type') return;
    if (source) this.passedOn.push(nameOf(source));
    for (const { local, exported } of specifiers) {
      const target = source ? { source: nameOf(source), name: nameOf(local!) } : local!;
      this.exports.set(nameOf(exported!), target);
    }
    if (!declaration) return;
    const names = this.#declare(declaration);
    if (type === 'ExportDefaultDeclaration') this.exports.set('default', declaration);
    else for (const name of names) this.exports.set(name.name!, name);
  }

  /** Records what a statement declares in `values`, and returns the declared identifiers. */
  #declare(statement: Node): Node[] {
    return (statement.declarations ?? [statement]).flatMap((node) => {
      if (node.id?.type !== 'Identifier') return [];
      this.values.set(
        node.id.name!,
        node.type === 'VariableDeclarator' ? (node.init ?? null) : node,
      );
      return node.id;
    });
  }
}
