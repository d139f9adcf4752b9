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
  /**
   * Holds the sheets that lazy imports add to the group, with their ranks, by the id of the module
   * whose chunk sends them.
   */
  lazySheets: Map<string, Map<Sheet, number>>;
}

/** The `?styles` imports of one build. */
export class BuiltGroups {
  readonly #modules: SheetModules;
  /** Maps the id of each group's module to the id of its script. */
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

  /**
   * Returns a group's module. It imports the sheets of the script's static imports, and receives
   * those of lazy imports from their chunks through a channel.
   */
  async load(context: Rollup.PluginContext, moduleId: string): Promise<Rollup.SourceDescription> {
    const script = this.scripts.get(moduleId)!;
    // Stop at groups' modules: one of them may be waiting for this one, which would deadlock.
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

    const lazySheets: Group['lazySheets'] = new Map();
    for (const [importer, { lazy: targets }] of edges) {
      for (const target of targets) {
        // If the target is a stylesheet, its importer sends it, since a CSS-only chunk may be
        // removed.
        const sender = sheetsIn([target]).length > 0 ? importer : target;
        const ranked = sheetsIn(walk(target).eager)
          .map((sheet): [Sheet, number] => [sheet, ranks.get(sheet)!])
          .filter(([, rank]) => rank >= own.length);
        if (ranked.length > 0)
          lazySheets.set(sender, new Map([...(lazySheets.get(sender) ?? []), ...ranked]));
      }
    }
    const channel = this.#modules.session.store.sourceOf(splitId(script)[0]).id;
    this.#groups.set(script, { channel, lazySheets });

    const take = `(ranked) => {
    for (const [sheet, rank] of ranked) members[rank] = sheet;
    group._set(members.filter(Boolean));
  }`;
    const code = `import { sheets } from ${literal(CLIENT_SPECIFIER)};
${groupPrologue(own.map((sheet) => this.#modules.idOf(sheet, 'sheet')))}
export default /*@__PURE__*/ (() => {
  const group = createGroup();
  group._set(members);
  ${lazySheets.size > 0 ? receiveCode(channel, take) : ''}
  return group;
})();`;
    return { code, map: { mappings: '' }, moduleSideEffects: false };
  }

  /** Adds the code by which a lazy chunk sends its sheets to their groups. */
  render({ chunk, before, textCode }: ChunkEdit, cssOf: (sheet: Sheet) => string): void {
    for (const script of this.#modules.graph.groupScripts) {
      const { channel, lazySheets } = this.#groups.get(script)!;
      for (const [sender, sheets] of lazySheets)
        if (sender in chunk.modules) before.push(sendCode(channel, sheets, cssOf, textCode));
    }
  }
}
