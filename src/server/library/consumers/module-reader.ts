import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { parse, type Export } from 'es-module-lexer';
import { isRelative } from '../../compile/support/paths.ts';
import { isStylesheet } from '../stylesheet.ts';
import { findModule } from './installed-package.ts';

/** Where an export comes from. */
export interface Origin {
  /** Identifies the exported value as `file#name`. All re-exports of one value have the same. */
  binding: string;
  /**
   * The chain of re-exports, from the file that was asked about to the one that defines the value.
   */
  route: string[];
}

interface Module {
  exports: readonly Export[];
  /** The specifiers that the module imports as `import 'specifier'`, with no names. */
  bareImports: string[];
  /** True if the module only imports names and exports them again. */
  onlyForwards: boolean;
}

export const isScript = (file: string): boolean => /(?<!\.d)\.(?:m?[jt]s|[jt]sx)$/.test(file);

/** Follows exports through a package's files. Each file is read once. */
export class ModuleReader {
  readonly #modules = new Map<string, Module | undefined>();
  readonly #origins = new Map<string, Map<string, Origin>>();

  /** Returns each name that `file` exports at run time, with its origin. */
  exportsOf(file: string): Map<string, Origin> {
    const known = this.#origins.get(file);
    if (known) return known;
    const origins = new Map<string, Origin>();
    // The map is cached before it is filled, so that a cycle of re-exports cannot recurse for ever.
    this.#origins.set(file, origins);
    const here = (binding: string): Origin => ({ binding, route: [file] });
    const through = ({ binding, route }: Origin): Origin => ({ binding, route: [file, ...route] });

    const module = this.#read(file);
    // A file that cannot be lexed, such as a `.vue` component, is taken to have a default export.
    if (!module) return origins.set('default', here(`${file}#default`));

    for (const item of module.exports) {
      if (item.typeOnly) continue;
      if (item.type === 'direct') {
        origins.set(item.name, here(`${file}#${item.localName ?? item.name}`));
        continue;
      }
      const source = resolveImport(item.from, file);
      const theirs = source ? this.exportsOf(source) : new Map<string, Origin>();
      if (item.type === 'reexport') {
        const origin = item.importName === null ? undefined : theirs.get(item.importName);
        origins.set(item.name, origin ? through(origin) : here(`${file}#${item.name}`));
        continue;
      }
      for (const [name, origin] of theirs) {
        if (name !== 'default' && !origins.has(name)) origins.set(name, through(origin));
      }
    }
    return origins;
  }

  /** True if `file` only re-exports, so that loading it does nothing but load other modules. */
  onlyForwards(file: string): boolean {
    return this.#read(file)?.onlyForwards ?? false;
  }

  /** Returns the stylesheets that `file` imports, itself or through modules that export nothing. */
  stylesOf(file: string, seen = new Set([file])): string[] {
    return (this.#read(file)?.bareImports ?? []).flatMap((specifier) => {
      const source = resolveImport(specifier, file);
      if (isStylesheet(specifier)) return source ?? specifier;
      if (!source || seen.has(source) || this.exportsOf(source).size > 0) return [];
      return this.stylesOf(source, seen.add(source));
    });
  }

  #read(file: string): Module | undefined {
    if (!this.#modules.has(file)) this.#modules.set(file, isScript(file) ? lex(file) : undefined);
    return this.#modules.get(file);
  }
}

function resolveImport(specifier: string, importer: string): string | undefined {
  return isRelative(specifier) ? findModule(join(dirname(importer), specifier)) : undefined;
}

function lex(file: string): Module | undefined {
  const code = readFileSync(file, 'utf8');
  try {
    const [imports, exports, isFacade] = parse(code);
    const bareImports = imports.flatMap((item) =>
      item.type === 'static' && /^import\s*["']$/.test(code.slice(item.importStart, item.start))
        ? item.specifier
        : [],
    );
    return { exports, bareImports, onlyForwards: isFacade && bareImports.length === 0 };
  } catch {
    // es-module-lexer fails on JSX. The file's named exports are then credited to the module that
    // re-exports them by name.
    return undefined;
  }
}
