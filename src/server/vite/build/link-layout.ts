// Describes one output's chunks to `layoutOf`, which decides the files of a build with links.
import { sheetsIn } from '../../cascade/cascade.ts';
import type { CssFile } from '../../cascade/files.ts';
import { type Edges, importOrder } from '../../cascade/import-order.ts';
import {
  type Bundle,
  type Layout,
  layoutByChunks,
  layoutOf,
  type Load,
} from '../../cascade/layout.ts';
import { joinableRuns } from '../../compile/link/join.ts';
import { type Sheet, withImports } from '../../compile/link/link.ts';
import { type Chunk, isPage } from './chunks.ts';
import type { OutputParts } from './delivery.ts';
import type { Piece, Pieces } from './pieces.ts';

export type LinkedFile = CssFile<Chunk, Piece>;

/**
 * Returns the sheets that others compose from, if a framework may put several builds' files on one
 * page. Each gets a file to itself, named alike in every build, so that the page loads it once.
 */
export function sheetsSharedByBuilds({
  config,
  modules,
  plan,
  options,
}: OutputParts): Set<Sheet | undefined> {
  const isOneScript = config.consumer === 'client' && plan.chunks.all.length === 1;
  const isOnlyBuild =
    !!config.build.lib ||
    modules.companions.hasPages ||
    isOneScript ||
    Object.keys(config.environments).length < 2;
  const isShared = !isOnlyBuild && options.order !== 'chunks';
  return new Set(isShared ? plan.ranks.order.flatMap(({ imports }) => imports) : []);
}

/**
 * Returns the chunks whose CSS must stay in one file. With unhashed file names and no page or
 * manifest from Vite, hand-written HTML links each entry's CSS, and would miss a second file.
 */
function chunksLinkedByHand({ config, modules, plan: { chunks }, files }: OutputParts): Set<Chunk> {
  const isListed = modules.companions.hasPages || config.build.manifest || config.build.ssrManifest;
  const isHashed = files.patternFor('index.css').includes('[hash');
  return new Set(
    isListed || isHashed ? [] : chunks.entries.flatMap((each) => chunks.loadedWith(each)),
  );
}

export function linkLayoutOf(parts: OutputParts, pieces: Pieces): Layout<Chunk, Piece> {
  const { plan, modules, config, options } = parts;
  const { chunks } = plan;
  const shared = sheetsSharedByBuilds(parts);
  const linkedByHand = chunksLinkedByHand(parts);
  const bundle: Bundle<Chunk, Piece> = {
    holds: pieces.holds,
    loads: new Map(),
    // A chunk also lists the sheets that it composes from, since not every framework links a
    // chunk's imports first, and those of its CSS-only imports, which Vite would link last.
    borrowedBy(chunk) {
      const absorbed = chunks.cssOnly(chunk.imports).flatMap((each) => pieces.holds.get(each)!);
      const own = [...absorbed, ...pieces.holds.get(chunk)!].flatMap(({ sheet }) => sheet ?? []);
      const composed = withImports(own.flatMap(({ imports }) => imports));
      return [
        ...absorbed,
        ...composed.flatMap((each) => pieces.of(modules.idOf(each, 'companion'))),
      ];
    },
    isAlone: (entry) => isPage(entry) || chunks.entries.length === 1,
    staysWhole: (chunk) => linkedByHand.has(chunk),
    standsAlone: ({ sheet }) => shared.has(sheet),
    split: (run) =>
      joinableRuns(run.map((piece) => ({ piece, css: piece.sheet?.css ?? '' }))).map((each) =>
        each.map(({ piece }) => piece),
      ),
    sizeOf: ({ sheet }) => sheet?.css.length ?? 0,
  };
  if (options.order === 'chunks') return layoutByChunks(bundle);
  const cascade = plan.cascadeOf(pieces.of);
  // A server's build has no pages. Its files are for a framework to link.
  if (config.consumer === 'server') return layoutOf({ ...cascade, pages: new Map() }, bundle);
  return layoutOf(cascade, { ...bundle, loads: loadsOf(parts, pieces.of) });
}

/** Returns one `Load` for each entry, and for each chunk that an `import()` fetches. */
function loadsOf(
  { plan: { chunks }, modules: { graph } }: OutputParts,
  sheetsOf: (id: string) => Piece[],
): Map<Chunk, Load<Chunk, Piece>> {
  const holders = new Map(chunks.all.flatMap((chunk) => chunk.moduleIds.map((id) => [id, chunk])));
  const facades = new Map(chunks.all.map((chunk) => [chunk.facadeModuleId, chunk]));
  /** Maps each chunk that starts a load to the modules for which it is requested. */
  const roots = new Map<Chunk, Set<string>>();
  const addRoot = (chunk: Chunk, id: string): unknown =>
    roots.set(chunk, (roots.get(chunk) ?? new Set<string>()).add(id));
  for (const entry of chunks.entries) {
    roots.set(entry, new Set(entry.moduleIds.filter((id) => graph.entries.includes(id))));
    if (entry.facadeModuleId) addRoot(entry, entry.facadeModuleId);
  }

  /** Maps a module to the targets of its `import()`s that fetch nothing, being loaded with it. */
  const inlined = new Map<string, string[]>();
  for (const chunk of chunks.all) {
    const fetched = new Set(chunks.named(chunk.dynamicImports));
    for (const each of fetched) roots.set(each, roots.get(each) ?? new Set());
    for (const id of chunk.moduleIds) {
      for (const target of graph.edgesOf(id).lazy) {
        const named = [facades.get(target), holders.get(target)].find((each) => fetched.has(each!));
        if (named) addRoot(named, target);
        else inlined.set(id, [...(inlined.get(id) ?? []), target]);
        // A module without code is in no chunk, so count it for every chunk that this one fetches.
        if (!named && !holders.has(target)) for (const each of fetched) addRoot(each, target);
      }
    }
  }

  const loads = new Map<Chunk, Load<Chunk, Piece>>();
  const loadedAtOnce = (id: string): Edges<string> => ({
    static: inlined.has(id)
      ? [...graph.edgesOf(id).static, ...inlined.get(id)!]
      : graph.edgesOf(id).static,
    lazy: [],
  });
  for (const [chunk, ids] of roots) {
    const loaded = chunks.loadedWith(chunk);
    const isAbsorbed = (each: Chunk): boolean => each !== chunk && chunks.isCssOnly(each);
    loads.set(chunk, {
      chunks: [...loaded.filter((each) => !isAbsorbed(each)), ...loaded.filter(isAbsorbed)],
      reached: sheetsIn({ sheetsOf }, importOrder([...ids], loadedAtOnce)).eager,
      pages: chunks.pagesOf(chunk),
    });
  }
  return loads;
}
