// Seeded apps for the plan's property tests: a module graph, and the chunks that a bundler could make of it.
import fc from 'fast-check';

const MODULES = 14;
const SHEETS = 16;

const range = (length) => Array.from({ length }, (_, index) => index);
const moduleId = fc.integer({ min: 3, max: MODULES - 1 }).map((index) => `m${index}`);
const sheetId = fc.integer({ min: 0, max: SHEETS - 1 }).map((index) => `s${index}`);

/** `m0` to `m2` can be pages. An id that starts with `s` is a sheet, which may compose from a later one. */
export const apps = fc.record({
  modules: fc.tuple(
    ...range(MODULES).map((index) =>
      fc.record({
        static: fc.uniqueArray(fc.oneof(sheetId, sheetId, moduleId), {
          maxLength: index < 3 ? 10 : 4,
          size: 'max',
        }),
        lazy: fc.uniqueArray(moduleId, { maxLength: index < 3 ? 4 : 1 }),
      }),
    ),
  ),
  composes: fc.uniqueArray(fc.integer({ min: 0, max: SHEETS - 4 }), { maxLength: 3 }),
  pageCount: fc.integer({ min: 1, max: 3 }),
  groupScripts: fc.uniqueArray(moduleId, { maxLength: 1 }),
  /** Sheets that `manualChunks` sends to one of two vendor chunks. */
  manual: fc.dictionary(sheetId, fc.constantFrom('vendor', 'kit'), { maxKeys: 10, size: 'max' }),
  /** Sheets that start with an `@import`. */
  withAtImport: fc.uniqueArray(sheetId, { maxLength: 2 }),
  arePagesHtml: fc.boolean(),
});

export const entriesOf = ({ pageCount }) => range(pageCount).map((index) => `m${index}`);

export function graphOf({ modules, composes, groupScripts }) {
  const baseOf = (index) => (composes.includes(index) ? [`s${index + 3}`] : []);
  return {
    edgesOf: (id) =>
      id[0] === 'm' ? modules[id.slice(1)] : { static: baseOf(Number(id.slice(1))), lazy: [] },
    sheetsOf: (id) => (id[0] === 's' ? [id] : []),
    isGroupScript: (id) => groupScripts.includes(id),
  };
}

/** Guarantee 2, written plainly: depth first, and then each `import()` in source order. */
export function modelOrder(graph, entry, endsAtGroups = true) {
  const [seen, order] = [new Set(), []];
  /** Returns the lazy imports that it has met. */
  const walk = (id) => {
    if (seen.has(id) || (endsAtGroups && graph.isGroupScript(id))) return [];
    seen.add(id);
    const lazy = graph.edgesOf(id).static.flatMap(walk);
    if (id[0] === 's') order.push(id);
    return [...lazy, ...graph.edgesOf(id).lazy];
  };
  const walkLazy = (ids) => ids.forEach((id) => walkLazy(walk(id)));
  const lazy = walk(entry);
  const eager = [...order];
  walkLazy(lazy);
  return { eager, lazy: order.slice(eager.length) };
}

function reach(graph, start, followsLazy) {
  const found = new Set([start]);
  for (const id of found) {
    const edges = graph.edgesOf(id);
    for (const each of [...edges.static, ...(followsLazy ? edges.lazy : [])]) found.add(each);
  }
  return [...found];
}

/** Chunks as Rollup makes them: modules that the same entries and `import()`s need share one. */
export function bundleOf(app) {
  const graph = graphOf(app);
  const pages = entriesOf(app);
  const all = [...new Set(pages.flatMap((page) => reach(graph, page, true)))];
  const roots = [...new Set([...pages, ...all.flatMap((id) => graph.edgesOf(id).lazy)])];
  const reached = new Map(roots.map((root) => [root, modelOrder(graph, root, false).eager]));
  const chunkOf = (sheet) =>
    app.manual[sheet] ?? roots.filter((root) => reached.get(root).includes(sheet)).join('+');

  const onPages = new Set(pages.flatMap((page) => Object.values(modelOrder(graph, page)).flat()));
  const holds = new Map(roots.map((root) => [root, []]));
  for (const sheet of onPages)
    holds.set(chunkOf(sheet), [...(holds.get(chunkOf(sheet)) ?? []), sheet]);
  const loads = new Map(
    roots.map((root) => {
      const imported = reached
        .get(root)
        .map(chunkOf)
        .filter((chunk) => chunk !== root && holds.has(chunk));
      const load = {
        chunks: [...new Set(imported), root],
        reached: reached.get(root),
        pages: pages.filter((page) => reach(graph, page, true).includes(root)),
      };
      return [root, load];
    }),
  );
  return {
    holds,
    loads,
    borrowedBy: () => [],
    isAlone: () => app.arePagesHtml || pages.length === 1,
    standsAlone: () => false,
    sizeOf: (sheet) => Number(sheet.slice(1)),
    split(sheets) {
      const starts = range(sheets.length).filter(
        (at) => at === 0 || app.withAtImport.includes(sheets[at]),
      );
      return starts.map((start, index) => sheets.slice(start, starts[index + 1]));
    },
  };
}
