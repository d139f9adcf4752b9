import type { Inputs } from '../read/inputs.ts';
import { MAX_DEPTH } from '../read/limits.ts';
import { isDependency, languageOf } from '../support/paths.ts';
import type { SassFinder } from './finder.ts';
import { isPrivate, type Load, type SassOutline, scanSass } from './scan.ts';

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
  /** True for a sheet and its opening, whose text need not be the file's. */
  isPartOfSheet: boolean;
  /** Its own file first. */
  outlines: Map<string, SassOutline>;
  /** Where each load in its own text leads. */
  targets: Map<Load, SassModule>;
  /** All that it reaches by `@use` and `@forward`, in the order in which Sass runs them. */
  upstream: SassModule[];
  /** Those that it loads, unconfigured, before any code of its own runs. */
  independent: SassModule[];
  /** Those that it is first to reach after a comment. Sass puts the comment before their CSS. */
  behindComment: SassModule[];
  /** Those whose members it passes on by `@forward`. */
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

/** Each edit to an opening makes a new one. */
const MAX_OPENINGS = 200;

type Source = Pick<SassModule, 'file' | 'text' | 'language'>;

/** Works out what a sheet loads without running Sass. A shared partial is worked out once. */
export class SassGraph {
  readonly #finder: SassFinder;
  readonly #modules = new Map<string, SassModule>();
  /** By text: the openings of sheets that configure a module themselves. */
  readonly #openings = new Map<string, SassModule>();

  constructor(finder: SassFinder) {
    this.#finder = finder;
  }

  /**
   * Sass configures a module only once in a run. So where a sheet opens with `@use … with`, that
   * opening becomes a module of its own, which sheets can share. One call at a time.
   */
  async describeSheet(source: Source, inputs: Inputs): Promise<SassModule> {
    const outline = scanSass(source.text, source.language);
    const end = outline.configurations.at(-1)?.[1];
    if (!end || outline.obstacle) return this.#describe(source, inputs, [], outline);

    const text = source.text.slice(0, end);
    let opening = await this.#describe({ ...source, text }, inputs.blank(), []);
    const known = this.#openings.get(text);
    if (known?.inputs.isFresh() && isSameList(known.upstream, opening.upstream)) opening = known;
    if (this.#openings.size >= MAX_OPENINGS) this.#openings.clear();
    this.#openings.set(text, opening);

    const rest = outline.configurations.reduce(
      (all, [from, to]) =>
        all.slice(0, from) + all.slice(from, to).replace(/./g, ' ') + all.slice(to),
      source.text,
    );
    const sheet = await this.#describe({ ...source, text: rest }, inputs, []);
    sheet.independent.unshift(opening);
    sheet.upstream = [...new Set([...opening.upstream, opening, ...sheet.upstream])];
    return sheet;
  }

  /** `inputs` must be blank. Never rejects: whatever is wrong, Sass will say it better. */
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
      outlines: new Map([[file, outline]]),
      targets: new Map(),
      upstream: [],
      independent: [],
      behindComment: [],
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
      const { url, rule, isStar, isIndependent, followsComment } = load;
      // Such modules are not remembered, so going on could take exponential time.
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
          // That copies CSS and configures modules, by rules of its own.
          if (loaded.upstream.length > 0)
            module.obstacle ??= { file: target, cause: '@use in a file that is loaded by @import' };
          module.size += loaded.size;
          for (const entry of loaded.outlines) module.outlines.set(...entry);
          continue;
        }
        const known = module.upstream.length;
        module.upstream = [...new Set([...module.upstream, ...loaded.upstream, loaded])];
        if (followsComment) module.behindComment.push(...module.upstream.slice(known));
        if (isIndependent) module.independent.push(loaded);
        if (isStar) starred.push(loaded, ...loaded.forwarded);
        if (rule === 'forward')
          module.forwarded = [...new Set([...module.forwarded, loaded, ...loaded.forwarded])];
      } catch {
        module.obstacle ??= { file, cause: `"${url}" does not lead to a file that can be read` };
        module.hidesOwnFiles = true;
      }
    }
    if (!module.obstacle) module.writes = writesOf(module, starred);
    // To put a private variable back, a batch has to declare it.
    const isUndeclared = (name: string): boolean =>
      isPrivate(name) && !outlinesOf([module]).some(({ declared }) => declared.has(name));
    if (!module.isPartOfSheet && module.writes.get(module)?.some(isUndeclared))
      module.obstacle = { file, cause: 'a private local variable beside !global' };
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

/** Sass has three ways to assign a loaded module's variable: `!global`, `namespace.$name` and `as *`. */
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

export function outlinesOf(modules: SassModule[]): SassOutline[] {
  return modules.flatMap((module) => [...module.outlines.values()]);
}

export function isSameList<T>(a: T[], b: T[]): boolean {
  return a.length === b.length && a.every((each, index) => each === b[index]);
}
