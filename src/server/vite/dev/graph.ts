import { init, parse } from 'es-module-lexer';
import type { DevEnvironment, EnvironmentModuleNode, Rollup } from 'vite';
import { type ImportOrder, importOrder } from '../import-order.ts';
import type { Wrapper } from '../requests.ts';
import { parseWrapperId } from './ids.ts';

type Module = EnvironmentModuleNode;

/** The wrappers among some modules that apply their sheet. */
export function appliedBy(modules: Iterable<Module>): Wrapper[] {
  return [...modules]
    .flatMap(({ id }) => parseWrapperId(id) ?? [])
    .filter(({ form }) => form === 'apply');
}

/** Reads the import order from Vite's module graph. */
export class ClientGraph {
  readonly #environment: DevEnvironment;
  /** What each module imports through `import()` alone. Vite's graph does not tell. */
  readonly #lazyImports = new Map<string, Set<string>>();
  readonly #explored = new WeakSet<Module>();

  constructor(environment: DevEnvironment) {
    this.#environment = environment;
  }

  /** To be called with each module's final code. */
  async read(context: Rollup.PluginContext, code: string, id: string): Promise<void> {
    if (!/\bimport\s*\(/.test(code)) return void this.#lazyImports.delete(id);
    await init();
    const specifiers = { lazy: new Set<string>(), static: new Set<string>() };
    try {
      for (const { type, specifier } of parse(code)[0])
        if (specifier) specifiers[type === 'dynamic' ? 'lazy' : 'static'].add(specifier);
    } catch {
      // Vite reports code that is not JavaScript.
    }
    const resolved = await Promise.all(
      [...specifiers.lazy]
        .filter((each) => !specifiers.static.has(each))
        .map((each) => context.resolve(each, id).catch(() => null)),
    );
    this.#lazyImports.set(id, new Set(resolved.flatMap((each) => each?.id ?? [])));
  }

  async modulesAt(paths: string[]): Promise<Module[]> {
    const { moduleGraph } = this.#environment;
    const found = paths.map((path) => moduleGraph.getModuleByUrl(path).catch(() => undefined));
    return (await Promise.all(found)).filter((each) => each !== undefined);
  }

  /** The modules that lead to these, and that nothing imports in turn. */
  rootsAbove(modules: Module[]): Module[] {
    const seen = new Set<Module>();
    const climb = (module: Module): Module[] => {
      if (seen.has(module)) return [];
      seen.add(module);
      const importers = [...module.importers].filter((each) => each !== module);
      return importers.length > 0 ? importers.flatMap(climb) : [module];
    };
    return modules.flatMap((module) => [...module.importers].flatMap(climb));
  }

  order(entries: Module[]): ImportOrder<Module> {
    return importOrder(entries, ({ id, importedModules }) => {
      const lazyIds = this.#lazyImports.get(id ?? '');
      if (!lazyIds) return { static: importedModules, lazy: [] };
      const isLazy = (each: Module): boolean => lazyIds.has(each.id ?? '');
      const all = [...importedModules];
      return { static: all.filter((each) => !isLazy(each)), lazy: all.filter(isLazy) };
    });
  }

  /** Has Vite transform those modules whose imports it does not know yet. False if there are none. */
  async explore(modules: Module[]): Promise<boolean> {
    const unknown = modules.filter(
      (each) => !each.transformResult && each.type === 'js' && !this.#explored.has(each),
    );
    for (const module of unknown) this.#explored.add(module);
    // A module that fails is reported when a page asks for it.
    await Promise.allSettled(unknown.map(({ url }) => this.#environment.transformRequest(url)));
    return unknown.length > 0;
  }
}
