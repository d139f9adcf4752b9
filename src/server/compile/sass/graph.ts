import path from 'node:path';
import type { Inputs } from '../read/inputs.ts';
import { MAX_DEPTH } from '../read/limits.ts';
import { isDependency, languageOf } from '../support/paths.ts';
import type { Resolver } from '../resolve/resolver.ts';
import { type Outline, scanSass } from './scan.ts';

/** A Sass module as it will load: a file, with all that it brings in by `@import`. */
export interface SassModule {
  file: string;
  text: string;
  /** Its own file first. */
  outlines: Map<string, Outline>;
  /** All that it reaches by `@use` and `@forward`, in the order in which Sass emits their CSS. */
  upstream: SassModule[];
  inputs: Inputs;
  /** The length of its text and of all that it imports. */
  size: number;
  /** The longest chain of loads below it. */
  depth: number;
  /** Evaluating it beside other sheets could change a result, or its loads are not all known. */
  isUnsafe: boolean;
  /** A file outside node_modules is loaded in a way that Sass takes for a dependency. */
  hidesOwnFiles: boolean;
}

/** Works out what a sheet loads without running Sass. A shared partial is worked out once. */
export class SassGraph {
  readonly #resolver: Resolver;
  readonly #loadPaths: string[] | undefined;
  readonly #modules = new Map<string, SassModule>();

  constructor(resolver: Resolver, loadPaths: string[] | undefined) {
    this.#resolver = resolver;
    this.#loadPaths = loadPaths;
  }

  /** `inputs` must be blank. Never throws: whatever is wrong, Sass will say it better. */
  describe(
    file: string,
    text: string,
    language: string,
    inputs: Inputs,
    chain: string[] = [],
  ): SassModule {
    const outline = scanSass(text, language);
    const module: SassModule = {
      file,
      text,
      outlines: new Map([[file, outline]]),
      upstream: [],
      inputs,
      size: text.length,
      depth: chain.length > MAX_DEPTH ? Infinity : 0,
      isUnsafe: outline.isUnsafe,
      hidesOwnFiles: false,
    };
    const upstream = new Set<SassModule>();
    for (const { url, as } of outline.loads) {
      // Such modules are not remembered, so going on could take exponential time.
      if (module.depth > MAX_DEPTH) break;
      try {
        const folder = path.dirname(file);
        const nearby = this.#resolver.at(path.resolve(folder, url), as, inputs);
        const target = nearby ?? this.#resolver.elsewhere(url, folder, as, inputs, this.#loadPaths);
        if (!target) throw new Error('Not found');
        const loaded = this.#load(target, inputs, [...chain, file]);
        inputs.include(loaded.inputs);
        module.depth = Math.max(module.depth, loaded.depth + 1);
        module.isUnsafe ||= loaded.isUnsafe;
        module.hidesOwnFiles ||= loaded.hidesOwnFiles || (!nearby && !isDependency(target));
        if (as === 'use') {
          for (const each of [...loaded.upstream, loaded]) upstream.add(each);
        } else {
          // Importing a file that has @use copies CSS and configures modules, by rules of its own.
          module.isUnsafe ||= loaded.upstream.length > 0;
          module.size += loaded.size;
          for (const entry of loaded.outlines) module.outlines.set(...entry);
        }
      } catch {
        module.isUnsafe = module.hidesOwnFiles = true;
      }
    }
    module.upstream = [...upstream];
    module.isUnsafe ||= outline.usesStar && assignsUpstream(module);
    return module;
  }

  #load(file: string, importer: Inputs, chain: string[]): SassModule {
    if (chain.includes(file) || chain.length > MAX_DEPTH + 1)
      throw new Error('A loop, or too deep');
    let module = this.#modules.get(file);
    if (!module?.inputs.isFresh()) {
      importer.look(file);
      const inputs = importer.blank();
      module = this.describe(
        file,
        inputs.readText(file),
        languageOf(file) ?? 'scss',
        inputs,
        chain,
      );
      if (module.depth <= MAX_DEPTH) this.#modules.set(file, module);
    }
    return module;
  }
}

export function sizeOf(modules: SassModule[]): number {
  return modules.reduce((sum, { size }) => sum + size, 0);
}

export function outlinesOf(modules: SassModule[]): Outline[] {
  return modules.flatMap((module) => [...module.outlines.values()]);
}

/** `@forward … as prefix-*` can lengthen a name, hence the test of endings. */
function assignsUpstream(module: SassModule): boolean {
  const own = outlinesOf([module]).flatMap((outline) => outline.assigned);
  if (own.length === 0) return false;
  return outlinesOf(module.upstream).some((outline) =>
    outline.assigned.some((shared) => own.some((name) => name.endsWith(shared))),
  );
}
