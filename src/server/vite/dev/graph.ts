import { setImmediate } from 'node:timers/promises';
import type { DevEnvironment, Environment, EnvironmentModuleNode, Rollup } from 'vite';
import { entriesAbove, groupModules, pageModules } from '../../cascade/cascade.ts';
import { type Edges, type ImportOrder, NO_EDGES } from '../../cascade/import-order.ts';
import { GROUP_QUERY } from '../groups.ts';
import { splitId, STYLESHEET, type Wrapper } from '../requests.ts';
import { parseGroupId, parseWrapperId } from './ids.ts';
import { lookAhead } from './look-ahead.ts';
import { specifiersIn } from './specifiers.ts';

type Module = EnvironmentModuleNode;

/** Returns the wrappers among these module ids that apply their sheet, as a plain import does. */
export function appliedBy(ids: Iterable<string>): Wrapper[] {
  return [...ids].flatMap((id) => parseWrapperId(id) ?? []).filter(({ form }) => form === 'apply');
}

/**
 * Returns true if a virtual module only watches the second module, and does not import it. Vite's
 * graph has an edge for both, as where a framework's module lists a route's CSS.
 */
function onlyWatches({ id, transformResult }: Module, { url }: Module): boolean {
  const { deps, dynamicDeps = [] } = transformResult ?? {};
  const name = url.replace(/\?.*/, '').replace(/.*[/\0]/, '');
  return (
    !!deps &&
    !!id?.startsWith('\0') &&
    ![...deps, ...dynamicDeps].some((each) => each.includes(name))
  );
}

const isOurs = (id: string): boolean => /^(?:\0|\/@)styleroots:/.test(id);

const graphs = new WeakMap<Environment, ImportGraph>();

/** The module graph of one of Vite's environments, for the functions in `cascade/`. */
export class ImportGraph {
  readonly #environment: DevEnvironment;
  /** Holds, for each transformed module, the ids that it imports only through `import()`. */
  readonly #lazyImports = new Map<string, Set<string>>();
  /** Holds the imports that `lookAhead` has read from modules that Vite has not transformed. */
  readonly #lookedAhead = new Map<string, Edges<string>>();
  /** Lists the modules whose file has changed since `read` last saw them. */
  readonly #outdated = new Set<string>();
  /** Maps each script to the modules that import it with `?styles`. */
  readonly #groupImporters = new Map<string, Set<string>>();

  static of(environment: Environment): ImportGraph {
    if (!graphs.has(environment))
      graphs.set(environment, new ImportGraph(environment as DevEnvironment));
    return graphs.get(environment)!;
  }

  private constructor(environment: DevEnvironment) {
    this.#environment = environment;
  }

  get groupScripts(): string[] {
    return [...this.#groupImporters.keys()];
  }

  isGroupScript(id: string): boolean {
    return this.#groupImporters.has(id);
  }

  groupImportersOf(script: string): string[] {
    return [...(this.#groupImporters.get(script) ?? [])];
  }

  addGroupImport(script: string, importer: string): void {
    this.#groupImporters.set(script, (this.#groupImporters.get(script) ?? new Set()).add(importer));
  }

  edgesOf(id: string): Edges<string> {
    if (parseGroupId(id)) return NO_EDGES;
    const lookedAhead = this.#lookedAhead.get(id);
    if (lookedAhead) return lookedAhead;
    const imported = this.#environment.moduleGraph.getModuleById(id)?.importedModules ?? [];
    const ids = [...imported].flatMap((each) => each.id ?? []);
    const lazy = this.#lazyImports.get(id);
    if (!lazy?.size) return { static: ids, lazy: [] };
    return {
      static: ids.filter((each) => !lazy.has(each)),
      lazy: ids.filter((each) => lazy.has(each)),
    };
  }

  importersOf(id: string): string[] {
    const module = this.#environment.moduleGraph.getModuleById(id);
    const importers = [...(module?.importers ?? [])].filter((each) => !onlyWatches(each, module!));
    return importers.flatMap((each) => each.id ?? []);
  }

  pageModules(entries: string[]): ImportOrder<string> {
    return pageModules(this, entries);
  }

  groupModules(script: string): ImportOrder<string> {
    return groupModules(this, script);
  }

  /** Returns the topmost scripts that lead to these modules, which a page would load as entries. */
  entriesAbove(ids: string[]): string[] {
    return entriesAbove(this, ids).filter((id) => appliedBy([id]).length === 0);
  }

  /** Returns the ids of the modules that Vite has for these URL paths. */
  async idsAt(paths: string[]): Promise<string[]> {
    const { moduleGraph } = this.#environment;
    const found = paths.map((path) => moduleGraph.getModuleByUrl(path).catch(() => undefined));
    return (await Promise.all(found)).flatMap((each) => each?.id ?? []);
  }

  /**
   * Records a module's `import()`s and `?styles` imports. Call it with each module's final code,
   * before Vite's import analysis.
   */
  async read(context: Rollup.PluginContext, code: string, id: string): Promise<void> {
    const isPlain = !/\bimport\s*\(|\?styles/.test(code);
    const specifiers = isPlain ? { static: [], lazy: [] } : await specifiersIn(code);
    const resolveAll = async (some: string[]): Promise<string[]> => {
      const resolved = await Promise.all(
        some.map((each) => context.resolve(each, id).catch(() => null)),
      );
      return resolved.flatMap((each) => each?.id ?? []);
    };
    const lazy = await resolveAll(specifiers.lazy);
    const groups = await resolveAll(specifiers.static.filter((each) => GROUP_QUERY.test(each)));
    this.#lazyImports.set(id, new Set(lazy));
    this.#lookedAhead.delete(id);
    this.#outdated.delete(id);
    this.#keepGroupImports(id, [...groups, ...lazy].map(parseGroupId));
  }

  /** Discards the imports that may be outdated now that a file was edited, added or deleted. */
  forget(file: string, change: 'create' | 'update' | 'delete'): void {
    // A file that comes or goes can change what any specifier or `import.meta.glob` means.
    for (const id of this.#lookedAhead.keys())
      if (change !== 'update' || splitId(id)[0] === file) this.#lookedAhead.delete(id);
    for (const { id } of this.#environment.moduleGraph.getModulesByFile(file) ?? []) {
      if (id) this.#outdated.add(id);
      if (id && change === 'delete') this.#keepGroupImports(id, []);
    }
  }

  /**
   * Has Vite transform every module that `find` returns. It repeats until none is left, since
   * `find` returns more as their imports become known.
   */
  async transformAll(find: () => string[]): Promise<void> {
    const { moduleGraph } = this.#environment;
    const tried = new Set<Module>();
    for (;;) {
      // Skip groups' modules: one of them may be waiting for this call, which would deadlock.
      const modules = find()
        .filter((id) => !parseGroupId(id))
        .flatMap((id) => moduleGraph.getModuleById(id) ?? [])
        .filter((each) => !each.transformResult && each.type === 'js' && !tried.has(each));
      if (modules.length === 0) return;
      for (const module of modules) tried.add(module);
      // A module that fails is reported when a page asks for it.
      await Promise.allSettled(modules.map(({ url }) => this.#environment.transformRequest(url)));
    }
  }

  /**
   * Reads the imports of each given module whose imports are unknown. Returns false if all were
   * known.
   */
  async lookAhead(ids: string[]): Promise<boolean> {
    const unknown = ids.filter((id) => this.#isUnknown(id));
    for (const id of unknown) {
      // Yield, so that requests from pages are served first.
      await setImmediate();
      if (!this.#isUnknown(id)) continue;
      const edges = await lookAhead(id, this.#environment);
      if (this.#isUnknown(id)) this.#lookedAhead.set(id, edges);
    }
    return unknown.length > 0;
  }

  #isUnknown(id: string): boolean {
    const isRead =
      this.#lookedAhead.has(id) || (this.#lazyImports.has(id) && !this.#outdated.has(id));
    if (isRead || isOurs(id) || STYLESHEET.test(id)) return false;
    const [file] = splitId(id);
    return !file.endsWith('.json') && !this.#environment.config.assetsInclude(file);
  }

  /** Forgets every `?styles` import of a module but those of `scripts`. */
  #keepGroupImports(importer: string, scripts: (string | undefined)[]): void {
    for (const [script, importers] of this.#groupImporters) {
      if (!scripts.includes(script)) importers.delete(importer);
      if (importers.size === 0) this.#groupImporters.delete(script);
    }
  }
}
