import type { Rollup } from 'vite';
import { groupModules, inFull } from '../../cascade/cascade.ts';
import type { ImportOrder } from '../../cascade/import-order.ts';
import type { Sheet } from '../../compile/link/link.ts';
import { displayPath } from '../../compile/support/paths.ts';
import { literal } from '../../emit/sheet-module.ts';
import { groupPrologue } from '../groups.ts';
import { loadGraph } from '../load-graph.ts';
import { splitId, STYLESHEET } from '../requests.ts';
import { CLIENT_SPECIFIER } from '../runtime.ts';
import type { ChunkEdit } from './delivery.ts';
import type { SheetModules } from './modules.ts';
import { receiveCode, sendCode } from './channel.ts';

interface Group {
  channel: string;
  /** By the id of a module that is imported lazily: the sheets that it brings, with their ranks. */
  arrivals: Map<string, Map<Sheet, number>>;
}

/** The `?styles` imports of one build. */
export class BuiltGroups {
  readonly #modules: SheetModules;
  /** By the id of a group's module: its script's. */
  readonly scripts = new Map<string, string>();
  readonly #groups = new Map<string, Group>();

  constructor(modules: SheetModules) {
    this.#modules = modules;
  }

  idFor(script: string): string {
    const [file, query] = splitId(script);
    const id = `${[file, ...query].join('_')}.group.js`;
    this.scripts.set(id, script);
    return id;
  }

  has(moduleId: string): boolean {
    return this.scripts.has(moduleId);
  }

  /** The group's module holds the sheets of static imports. Lazy chunks send it theirs. */
  async load(context: Rollup.PluginContext, moduleId: string): Promise<Rollup.SourceDescription> {
    const script = this.scripts.get(moduleId)!;
    // Another group's module may be waiting for this very one.
    const edges = await loadGraph(context, [script], (id) => this.has(id));
    const walk = (start: string): ImportOrder<string> =>
      groupModules({ edgesOf: (id) => edges.get(id)! }, start);
    const sheetsIn = (ids: string[]): Sheet[] => this.#modules.importedBy(ids);
    const reached = walk(script);
    const own = sheetsIn(reached.eager);
    const ranks = new Map(sheetsIn(inFull(reached)).map((sheet, rank) => [sheet, rank]));

    const isLeftOut = (id: string): boolean =>
      STYLESHEET.test(id) && !id.includes('?') && !this.#modules.has(id);
    for (const id of inFull(reached).filter(isLeftOut))
      context.warn(
        `"${id}" is external or excluded, so it goes to the page, and not to the group of ${displayPath(script)}.`,
      );

    const arrivals: Group['arrivals'] = new Map();
    for (const [importer, { lazy: targets }] of edges) {
      for (const target of targets) {
        // A chunk with nothing but CSS may not survive.
        const sender = sheetsIn([target]).length > 0 ? importer : target;
        const ranked = sheetsIn(walk(target).eager)
          .map((sheet): [Sheet, number] => [sheet, ranks.get(sheet)!])
          .filter(([, rank]) => rank >= own.length);
        if (ranked.length > 0)
          arrivals.set(sender, new Map([...(arrivals.get(sender) ?? []), ...ranked]));
      }
    }
    const channel = this.#modules.session.store.sourceOf(splitId(script)[0]).id;
    this.#groups.set(script, { channel, arrivals });

    const take = `(ranked) => {
    for (const [sheet, rank] of ranked) members[rank] = sheet;
    group._set(members.filter(Boolean));
  }`;
    const code = `import { sheets } from ${literal(CLIENT_SPECIFIER)};
${groupPrologue(own.map((sheet) => this.#modules.idOf(sheet, 'sheet')))}
export default /*@__PURE__*/ (() => {
  const group = createGroup();
  group._set(members);
  ${arrivals.size > 0 ? receiveCode(channel, take) : ''}
  return group;
})();`;
    return { code, map: { mappings: '' }, moduleSideEffects: false };
  }

  render({ chunk, before, textCode }: ChunkEdit, cssOf: (sheet: Sheet) => string): void {
    for (const script of this.#modules.graph.groupScripts) {
      const { channel, arrivals } = this.#groups.get(script)!;
      for (const [sender, sheets] of arrivals)
        if (sender in chunk.modules) before.push(sendCode(channel, sheets, cssOf, textCode));
    }
  }
}
