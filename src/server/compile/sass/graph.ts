import type { Inputs } from '../read/inputs.ts';
import { MAX_DEPTH } from '../read/limits.ts';
import { isDependency, languageOf } from '../support/paths.ts';
import type { SassFinder } from './finder.ts';
import type { Load } from './loads.ts';
import { isPrivate, type SassOutline, scanSass } from './scan.ts';

/** What keeps a sheet out of a batch, and where it is. */
export interface Obstacle {
  file: string;
  cause: string;
}

/** A Sass module as it will load: a file, with all that it brings in by `@import`. */
export interface SassModule {
  file: string;
  text: string;
  language: string;
  /** True for a sheet and for its leading configuration, whose text need not be the file's. */
  isPartOfSheet: boolean;
  /** True for a sheet that shares no module with others. All that it loads counts as part of it. */
  isSelfContained: boolean;
  /** By file: the outlines of its own text, which is first, and of all that counts as part of it. */
  outlines: Map<string, SassOutline>;
  /** Where each load in its own text leads. */
  targets: Map<Load, SassModule>;
  /** Those of `targets` that are loaded by `@use` and `@forward`. */
  moduleLoads: [Load, SassModule][];
  /** The modules that it reaches by `@use` and `@forward`, in the order in which Sass runs them. */
  upstream: SassModule[];
  /** The modules that it loads, unconfigured, before any code of its own runs. */
  independent: SassModule[];
  /** The modules that its imported files reach by `@use` and `@forward`. Their CSS is part of its own. */
  importedModules: SassModule[];
  /** The modules whose members it passes on by `@forward`. */
  forwarded: SassModule[];
  /** By module: the variables that its code may assign once that module has loaded. */
  writes: Map<SassModule, string[]>;
  inputs: Inputs;
  /** The length of its text and of all that it imports. */
  size: number;
  /** The longest chain of loads below it. */
  depth: number;
  obstacle?: Obstacle;
  /** A file outside node_modules is loaded in a way that Sass takes for a dependency. */
  hidesOwnFiles: boolean;
  /** It is in node_modules, and so is all that it loads. */
  isWhollyDependency: boolean;
}

/** Caps the cache of leading `@use … with` blocks, since each edit adds one. */
const MAX_LEADING_CONFIGS = 200;

type Source = Pick<SassModule, 'file' | 'text' | 'language'>;

/** Works out what a sheet loads without running Sass. A shared partial is worked out once. */
export class SassGraph {
  readonly #finder: SassFinder;
  readonly #modules = new Map<string, SassModule>();
  /** By text: the starts of sheets, up to their last `@use … with`. */
  readonly #leadingConfigs = new Map<string, SassModule>();

  constructor(finder: SassFinder) {
    this.#finder = finder;
  }

  /** Describes a sheet and all that it loads. Calls must not overlap. */
  async describeSheet(source: Source, inputs: Inputs): Promise<SassModule> {
    const outline = scanSass(source.text, source.language);
    const sheet = await this.#describe(source, inputs, [], outline);
    if (sheet.obstacle) return sheet;
    if (!canShareModules(sheet)) return selfContained(sheet);
    const { configurations } = outline;
    return configurations.length > 0 ? this.#splitOffConfig(source, configurations, inputs) : sheet;
  }

  /**
   * Sass configures a module only once in a run. So where a sheet starts with `@use … with`, that
   * start becomes a module of its own, which sheets can share.
   */
  async #splitOffConfig(
    source: Source,
    configurations: SassOutline['configurations'],
    inputs: Inputs,
  ): Promise<SassModule> {
    const text = source.text.slice(0, configurations.at(-1)![1]);
    let config = await this.#describe({ ...source, text }, inputs.blank(), []);
    const known = this.#leadingConfigs.get(text);
    if (known?.inputs.isFresh() && isSameList(known.upstream, config.upstream)) config = known;
    if (this.#leadingConfigs.size >= MAX_LEADING_CONFIGS) this.#leadingConfigs.clear();
    this.#leadingConfigs.set(text, config);

    const rest = configurations.reduce(
      (all, [from, to]) =>
        all.slice(0, from) + all.slice(from, to).replace(/./g, ' ') + all.slice(to),
      source.text,
    );
    const sheet = await this.#describe(
      { ...source, text: rest },
      inputs.include(inputs.blank()),
      [],
    );
    sheet.independent.unshift(config);
    sheet.upstream = union(config.upstream, [config], sheet.upstream);
    return sheet;
  }

  /** `inputs` must be blank. It never rejects: a fault becomes an obstacle, and Sass reports it. */
  async #describe(
    source: Source,
    inputs: Inputs,
    chain: string[],
    outline = scanSass(source.text, source.language),
  ): Promise<SassModule> {
    const { file, text } = source;
    const module: SassModule = {
      ...source,
      isPartOfSheet: chain.length === 0,
      isSelfContained: false,
      outlines: new Map([[file, outline]]),
      targets: new Map(),
      moduleLoads: [],
      upstream: [],
      independent: [],
      importedModules: [],
      forwarded: [],
      writes: new Map(),
      inputs,
      size: text.length,
      depth: chain.length > MAX_DEPTH ? Infinity : 0,
      obstacle: outline.obstacle ? { file, cause: outline.obstacle } : undefined,
      hidesOwnFiles: !!outline.obstacle,
      isWhollyDependency: isDependency(file),
    };
    const starred: SassModule[] = [];
    for (const load of outline.loads) {
      const { url, rule, isStar, isIndependent } = load;
      // Modules in too long a chain are not cached, so going on could take exponential time.
      if (module.depth > MAX_DEPTH) break;
      const as = rule === 'import' ? rule : 'use';
      try {
        const nearby = await this.#finder.beside(url, file, as, inputs);
        const target = nearby ?? (await this.#finder.elsewhere(url, file, as, inputs));
        if (!target) throw new Error('It is not a file.');
        const loaded = await this.#load(target, inputs, [...chain, file]);
        inputs.include(loaded.inputs);
        module.targets.set(load, loaded);
        module.isWhollyDependency &&= loaded.isWhollyDependency;
        module.depth = Math.max(module.depth, loaded.depth + 1);
        module.obstacle ??= loaded.obstacle;
        module.hidesOwnFiles ||= loaded.hidesOwnFiles || (!nearby && !isDependency(target));
        if (as === 'import') {
          const reached = [...loaded.upstream, loaded].flatMap((each) => each.importedModules);
          module.importedModules = union(module.importedModules, loaded.upstream, reached);
          absorb(module, [loaded, ...loaded.upstream]);
          continue;
        }
        module.moduleLoads.push([load, loaded]);
        module.upstream = union(module.upstream, loaded.upstream, [loaded]);
        if (isIndependent) module.independent.push(loaded);
        if (isStar) starred.push(loaded, ...loaded.forwarded);
        if (rule === 'forward')
          module.forwarded = union(module.forwarded, [loaded], loaded.forwarded);
      } catch {
        module.obstacle ??= { file, cause: `"${url}" does not lead to a file that can be read` };
        module.hidesOwnFiles = true;
      }
    }
    if (!module.obstacle) module.writes = writesOf(module, starred);
    const cause = module.isPartOfSheet ? undefined : unrestorableState(module);
    if (cause) module.obstacle ??= { file, cause };
    return module;
  }

  async #load(file: string, importer: Inputs, chain: string[]): Promise<SassModule> {
    if (chain.includes(file)) throw new Error('The modules form a loop.');
    let module = this.#modules.get(file);
    if (!module?.inputs.isFresh()) {
      const inputs = importer.blank();
      const source = { file, text: inputs.readText(file), language: languageOf(file) ?? 'scss' };
      module = await this.#describe(source, inputs, chain);
      if (module.depth <= MAX_DEPTH) this.#modules.set(file, module);
    }
    return module;
  }
}

/** Names the state of a module that a batch could not put back between sheets, if it has any. */
function unrestorableState(module: SassModule): string | undefined {
  const own = outlinesOf([module]);
  // To put a private variable back, a batch has to declare it.
  const isUndeclared = (name: string): boolean =>
    isPrivate(name) && !own.some(({ declared }) => declared.has(name));
  if (module.writes.get(module)?.some(isUndeclared))
    return 'a private local variable beside !global';
  // A nested function can assign the variables of its block, which no module can reach.
  if (own.some((each) => each.hasFunctionValues) && own.some((each) => each.hasNestedCallables))
    return 'get-function beside a nested function';
  return undefined;
}

/**
 * In a batch, each module has its own copies of its `importedModules`. That is right only if nothing
 * else in the sheet loads them, and if their variables cannot change once the module has loaded.
 */
function canShareModules(sheet: SassModule): boolean {
  const all = [...sheet.upstream, sheet].flatMap((module) => [module, ...module.importedModules]);
  const importers = sheet.upstream.filter(({ importedModules }) => importedModules.length > 0);
  const mayAssignLater = (outline: SassOutline): boolean =>
    outline.hasPrefix || outline.assignedGlobally.size + outline.assignedOutside.size > 0;
  return new Set(all).size === all.length && !outlinesOf(importers).some(mayAssignLater);
}

function selfContained(sheet: SassModule): SassModule {
  absorb(sheet, sheet.upstream);
  const nothingShared = { moduleLoads: [], upstream: [], independent: [], writes: new Map() };
  return { ...sheet, ...nothingShared, isSelfContained: true };
}

/** Counts the files of `parts` as the module's own. */
function absorb(module: SassModule, parts: SassModule[]): void {
  for (const { size, outlines } of parts) {
    module.size += size;
    for (const entry of outlines) module.outlines.set(...entry);
  }
}

/**
 * Finds the variables of loaded modules that a module may assign. Sass has three ways to do that:
 * `!global`, `namespace.$name` and `as *`.
 */
function writesOf(module: SassModule, starred: SassModule[]): SassModule['writes'] {
  const own = outlinesOf([module]);
  const global = own.flatMap(({ assignedGlobally }) => [...assignedGlobally]);
  const writes = new Map(global.length > 0 ? [[module, global]] : []);
  const hasPrefix = outlinesOf(module.upstream).some((outline) => outline.hasPrefix);
  const reach = (targets: SassModule[], pick: (outline: SassOutline) => Set<string>): void => {
    let names = targets.length > 0 ? own.flatMap((outline) => [...pick(outline)]) : [];
    if (hasPrefix) names = names.flatMap((name) => [...name].map((_, at) => name.slice(at)));
    names = names.filter((name) => !isPrivate(name));
    for (const target of names.length > 0 ? targets : []) {
      const found = outlinesOf([target]).flatMap(({ assigned }) =>
        names.filter((name) => assigned.has(name)),
      );
      if (found.length > 0) writes.set(target, [...(writes.get(target) ?? []), ...found]);
    }
  };
  reach(starred, (outline) => outline.assigned);
  reach(module.upstream, (outline) => outline.assignedOutside);
  return writes;
}

const union = (...lists: SassModule[][]): SassModule[] => [...new Set(lists.flat())];

export function outlinesOf(modules: SassModule[]): SassOutline[] {
  return modules.flatMap((module) => [...module.outlines.values()]);
}

export function isSameList<T>(a: T[], b: T[]): boolean {
  return a.length === b.length && a.every((each, index) => each === b[index]);
}
