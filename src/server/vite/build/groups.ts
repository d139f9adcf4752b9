import type { Rollup } from 'vite';
import type { Sheet } from '../../compile/link/link.ts';
import { literal } from '../../emit/sheet-module.ts';
import { groupPrologue } from '../groups.ts';
import { type Edges, type ImportOrder, importOrder, importsOf } from '../import-order.ts';
import { splitId } from '../requests.ts';
import { CLIENT_SPECIFIER } from '../runtime.ts';
import type { ChunkEdit } from './delivery.ts';
import type { SheetModules } from './modules.ts';
import { receiveCode, sendCode } from './mailbox.ts';

interface Group {
  mailbox: string;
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
    const edges = await this.#explore(context, script);
    const walk = (start: string): ImportOrder<string> =>
      importOrder([start], (id) => edges.get(id) ?? { static: [], lazy: [] });
    const sheetsIn = (ids: string[]): Sheet[] => this.#modules.importedBy(ids);
    const { eager, lazy } = walk(script);
    const [own, all] = [sheetsIn(eager), sheetsIn([...eager, ...lazy])];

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
    const mailbox = this.#modules.session.store.sourceOf(splitId(script)[0]).id;
    this.#groups.set(script, { mailbox, arrivals, reached: [...eager, ...lazy] });

    const take = `(ranked) => {
    for (const [sheet, rank] of ranked) members[rank] = sheet;
    group._set(members.filter(Boolean));
  }`;
    const code = `import { sheets } from ${literal(CLIENT_SPECIFIER)};
${groupPrologue(own.map((sheet) => this.#modules.sheetModuleOf(sheet)))}
export default /*@__PURE__*/ (() => {
  const group = createGroup();
  group._set(members);
  ${arrivals.size > 0 ? receiveCode(mailbox, take) : ''}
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
    const entries = [...context.getModuleIds()].filter((id) => context.getModuleInfo(id)?.isEntry);
    const { eager, lazy } = importOrder(entries, (id) =>
      scripts.has(id) ? { static: [], lazy: [] } : importsOf(context.getModuleInfo(id)),
    );
    const ofPages = new Set([...eager, ...lazy]);
    return new Set(groups.flatMap(([, { reached }]) => reached).filter((id) => !ofPages.has(id)));
  }

  render({ chunk, before, textCode }: ChunkEdit, cssOf: (sheet: Sheet) => string): void {
    for (const { mailbox, arrivals } of this.#groups.values())
      for (const [sender, sheets] of arrivals)
        if (sender in chunk.modules) before.push(sendCode(mailbox, sheets, cssOf, textCode));
  }

  /** Loads all that a script leads to, but no group: one may be waiting for this very call. */
  async #explore(
    context: Rollup.PluginContext,
    script: string,
  ): Promise<Map<string, Edges<string>>> {
    const edges = new Map<string, Edges<string>>();
    const visit = async (id: string): Promise<void> => {
      if (edges.has(id) || this.has(id)) return;
      edges.set(id, importsOf(null));
      if (isExternal(context, id)) return;
      const imports = importsOf(await context.load({ id, resolveDependencies: true }));
      edges.set(id, imports);
      await Promise.all([...imports.static, ...imports.lazy].map(visit));
    };
    await visit(script);
    return edges;
  }
}

/** Only Rollup says so. Under Rolldown, an id that no plugin has made a path of is external. */
function isExternal(context: Rollup.PluginContext, id: string): boolean {
  const info = context.getModuleInfo(id) as { isExternal?: boolean } | null;
  return info?.isExternal ?? !/^(?:[/\0]|[a-z]:[\\/]|virtual:)/i.test(id);
}
