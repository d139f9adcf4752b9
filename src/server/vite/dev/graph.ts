import { init, parse } from 'es-module-lexer';
import type { DevEnvironment, Environment, EnvironmentModuleNode, Rollup } from 'vite';
import { type ImportOrder, importOrder } from '../import-order.ts';
import type { Wrapper } from '../requests.ts';
import { parseGroupId, parseWrapperId } from './ids.ts';

type Module = EnvironmentModuleNode;

/** The wrappers among some modules that apply their sheet. */
export function appliedBy(modules: Iterable<Pick<Module, 'id'>>): Wrapper[] {
  return [...modules]
    .flatMap(({ id }) => parseWrapperId(id) ?? [])
    .filter(({ form }) => form === 'apply');
}

/** Vite's graph has an edge for a watched file too, as where a framework lists a route's CSS. */
function onlyWatches({ id, transformResult }: Module, { url }: Module): boolean {
  const { deps, dynamicDeps = [] } = transformResult ?? {};
  const name = url.replace(/\?.*/, '').replace(/.*[/\0]/, '');
  return (
    !!deps &&
    !!id?.startsWith('\0') &&
    ![...deps, ...dynamicDeps].some((each) => each.includes(name))
  );
}

const graphs = new WeakMap<Environment, ImportGraph>();

/** Reads the import order from the module graph of one of Vite's environments. */
export class ImportGraph {
  /** The ids of the scripts that are imported with `?styles`. A page's order ends at these. */
  readonly boundaries = new Set<string>();
  readonly #environment: DevEnvironment;
  /** What each module imports through `import()` alone. Vite's graph does not tell. */
  readonly #lazyImports = new Map<string, Set<string>>();
  readonly #explored = new WeakSet<Module>();

  static of(environment: Environment): ImportGraph {
    if (!graphs.has(environment))
      graphs.set(environment, new ImportGraph(environment as DevEnvironment));
    return graphs.get(environment)!;
  }

  private constructor(environment: DevEnvironment) {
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

  /** The modules that lead to these, not through a boundary, and that nothing imports in turn. */
  rootsAbove(modules: Module[]): Module[] {
    const seen = new Set<Module>();
    const climb = (module: Module): Module[] => {
      if (seen.has(module) || this.#isBoundary(module)) return [];
      seen.add(module);
      const importers = [...module.importers].filter(
        (each) => each !== module && !onlyWatches(each, module),
      );
      return importers.length > 0 ? importers.flatMap(climb) : [module];
    };
    return modules.flatMap(climb).filter((root) => appliedBy([root]).length === 0);
  }

  /** The order on a page that starts from these modules. */
  order(entries: Module[]): ImportOrder<Module> {
    return this.#walk(entries, (module) => this.#isBoundary(module));
  }

  /** The order in a script's group. */
  orderWithin(script: Module): ImportOrder<Module> {
    return this.#walk([script], () => false);
  }

  /** Has Vite transform those modules whose imports it does not know yet. False if there are none. */
  async explore(modules: Module[]): Promise<boolean> {
    // A group's module may be waiting for this very call.
    const unknown = modules.filter(
      (each) =>
        !each.transformResult &&
        each.type === 'js' &&
        !this.#explored.has(each) &&
        !parseGroupId(each.id),
    );
    // A module that fails is reported when a page asks for it.
    await Promise.allSettled(unknown.map(({ url }) => this.#environment.transformRequest(url)));
    for (const module of unknown) this.#explored.add(module);
    return unknown.length > 0;
  }

  #isBoundary({ id }: Module): boolean {
    return this.boundaries.has(id ?? '');
  }

  #walk(roots: Module[], endsAt: (module: Module) => boolean): ImportOrder<Module> {
    return importOrder(roots, (module) => {
      if (endsAt(module) || parseGroupId(module.id)) return { static: [], lazy: [] };
      const lazyIds = this.#lazyImports.get(module.id ?? '');
      if (!lazyIds) return { static: module.importedModules, lazy: [] };
      const isLazy = (each: Module): boolean => lazyIds.has(each.id ?? '');
      const all = [...module.importedModules];
      return { static: all.filter((each) => !isLazy(each)), lazy: all.filter(isLazy) };
    });
  }
}
