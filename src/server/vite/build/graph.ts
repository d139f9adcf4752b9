import type { Rollup } from 'vite';
import type { Edges } from '../../cascade/import-order.ts';
import { entriesOf, importsOf } from '../load-graph.ts';

/** The complete module graph of one build. A watcher's next build gets a new one. */
export class BuiltGraph {
  readonly entries: string[];
  /** The scripts that some module imports with `?styles`. */
  readonly groupScripts: Set<string>;
  readonly #context: Rollup.PluginContext;
  /**
   * Caches each module's imports, since each `getModuleInfo` under Rolldown copies data out of
   * Rust.
   */
  readonly #edges = new Map<string, Edges<string>>();

  /**
   * `groups` maps `?styles` modules to their scripts. It may include some from a watcher's earlier
   * builds, so only those that still have an importer count.
   */
  constructor(context: Rollup.PluginContext, groups: Map<string, string>) {
    this.#context = context;
    this.entries = entriesOf(context);
    const isImported = (id: string): boolean => {
      const { importers = [], dynamicImporters = [] } = context.getModuleInfo(id) ?? {};
      return importers.length + dynamicImporters.length > 0;
    };
    this.groupScripts = new Set(
      [...groups].filter(([id]) => isImported(id)).map(([, script]) => script),
    );
  }

  readonly edgesOf = (id: string): Edges<string> => {
    if (!this.#edges.has(id)) this.#edges.set(id, importsOf(this.#context.getModuleInfo(id)));
    return this.#edges.get(id)!;
  };

  readonly isGroupScript = (id: string): boolean => this.groupScripts.has(id);
}
