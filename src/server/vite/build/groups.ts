import type { Rollup } from 'vite';
import type { Sheet } from '../../compile/link/link.ts';
import { displayPath } from '../../compile/support/paths.ts';
import { literal } from '../../emit/sheet-module.ts';
import { groupPrologue } from '../groups.ts';
import { type ImportOrder, importOrder, importsOf } from '../import-order.ts';
import { entriesOf, loadGraph } from '../load-graph.ts';
import { splitId, STYLESHEET } from '../requests.ts';
import { CLIENT_SPECIFIER } from '../runtime.ts';
import type { ChunkEdit } from './delivery.ts';
import type { SheetModules } from './modules.ts';
import { receiveCode, sendCode } from './handover.ts';

interface Group {
  handover: string;
  /** By the id of a module that is imported lazily: the sheets that it brings, with their ranks. */
  arrivals: Map<string, Map<Sheet, number>>;
  /** Every module that the script leads to. */
  reached: string[];
}

/** The `?styles` imports of one build. */
export class BuiltGroups {
  readonly #modules: SheetModules;
  /** By the id of a group's module: its script's. */
  readonly #scripts = new Map<string, string>();
  readonly #groups = new Map<string, Group>();

  constructor(modules: SheetModules) {
    this.#modules = modules;
  }

  idFor(script: string): string {
    const [file, query] = splitId(script);
    const id = `${[file, ...query].join('_')}.group.js`;
    this.#scripts.set(id, script);
    return id;
  }

  has(moduleId: string): boolean {
    return this.#scripts.has(moduleId);
  }

  isScript(moduleId: string): boolean {
    return this.#groups.has(moduleId);
  }

  /** The group's module holds the sheets of static imports. Lazy chunks send it theirs. */
  async load(context: Rollup.PluginContext, moduleId: string): Promise<Rollup.SourceDescription> {
    const script = this.#scripts.get(moduleId)!;
    // Another group's module may be waiting for this very one.
    const edges = await loadGraph(context, [script], (id) => this.has(id));
    const walk = (start: string): ImportOrder<string> =>
      importOrder([start], (id) => edges.get(id)!);
    const sheetsIn = (ids: string[]): Sheet[] => this.#modules.importedBy(ids);
    const { eager, lazy } = walk(script);
    const [own, all] = [sheetsIn(eager), sheetsIn([...eager, ...lazy])];

    const isLeftOut = (id: string): boolean =>
      STYLESHEET.test(id) && !id.includes('?') && !this.#modules.has(id);
    for (const id of [...eager, ...lazy].filter(isLeftOut))
      context.warn(
        `"${id}" is external or excluded, so it goes to the page, and not to the group of ${displayPath(script)}.`,
      );

    const arrivals: Group['arrivals'] = new Map();
    for (const [importer, { lazy: targets }] of edges) {
      for (const target of targets) {
        // A chunk with nothing but CSS may not survive.
        const sender = sheetsIn([target]).length > 0 ? importer : target;
        const sheets = sheetsIn(walk(target).eager).filter((sheet) => !own.includes(sheet));
        const ranked = sheets.map((sheet): [Sheet, number] => [sheet, all.indexOf(sheet)]);
        if (ranked.length > 0)
          arrivals.set(sender, new Map([...(arrivals.get(sender) ?? []), ...ranked]));
      }
    }
    const handover = this.#modules.session.store.sourceOf(splitId(script)[0]).id;
    this.#groups.set(script, { handover, arrivals, reached: [...eager, ...lazy] });

    const take = `(ranked) => {
    for (const [sheet, rank] of ranked) members[rank] = sheet;
    group._set(members.filter(Boolean));
  }`;
    const code = `import { sheets } from ${literal(CLIENT_SPECIFIER)};
${groupPrologue(own.map((sheet) => this.#modules.idOf(sheet, 'sheet')))}
export default /*@__PURE__*/ (() => {
  const group = createGroup();
  group._set(members);
  ${arrivals.size > 0 ? receiveCode(handover, take) : ''}
  return group;
})();`;
    return { code, map: { mappings: '' }, moduleSideEffects: false };
  }

  /** The modules that no entry reaches but through a group's script. For a complete graph. */
  confinedModules(context: Rollup.PluginContext): Set<string> {
    const groups = [...this.#groups].filter(([script]) =>
      context.getModuleInfo(this.idFor(script)),
    );
    if (groups.length === 0) return new Set();
    const scripts = new Set(groups.map(([script]) => script));
    const { eager, lazy } = importOrder(entriesOf(context), (id) =>
      scripts.has(id) ? { static: [], lazy: [] } : importsOf(context.getModuleInfo(id)),
    );
    const ofPages = new Set([...eager, ...lazy]);
    return new Set(groups.flatMap(([, { reached }]) => reached).filter((id) => !ofPages.has(id)));
  }

  render({ chunk, before, textCode }: ChunkEdit, cssOf: (sheet: Sheet) => string): void {
    for (const { handover, arrivals } of this.#groups.values())
      for (const [sender, sheets] of arrivals)
        if (sender in chunk.modules) before.push(sendCode(handover, sheets, cssOf, textCode));
  }
}
