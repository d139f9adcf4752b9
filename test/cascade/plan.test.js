import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  cascadeOf,
  entriesAbove,
  groupModules,
  groupOnlyModules,
  inFull,
  sheetsIn,
} from '../../src/server/cascade/cascade.ts';
import { layoutByChunks, layoutOf } from '../../src/server/cascade/layout.ts';
import { apps, bundleOf, entriesOf, graphOf, modelOrder } from './apps.js';

const APPS = fc.sample(apps, { seed: 22, numRuns: 2000 });
const cascadeFor = (app) =>
  cascadeOf(graphOf(app), new Map(entriesOf(app).map((id) => [id, [id]])));
const sheetsOf = (files) => files.flatMap(({ sheets }) => sheets);

/** Gives the first app for which `findFault` has something to say, with what it says. */
function firstFault(findFault) {
  for (const app of APPS) {
    const fault = findFault(app);
    if (fault) return `${fault} in ${JSON.stringify(app)}`;
  }
  return undefined;
}
const differ = (got, wanted) =>
  JSON.stringify(got) !== JSON.stringify(wanted) &&
  `${JSON.stringify(got)} for ${JSON.stringify(wanted)}`;

describe('the cascade', () => {
  test('of each page and each group is that of a plain depth-first walk', () => {
    const fault = firstFault((app) => {
      const graph = graphOf(app);
      const groups = app.groupScripts.map((id) => sheetsIn(graph, groupModules(graph, id)));
      return (
        differ(
          [...cascadeFor(app).pages.values()],
          entriesOf(app).map((id) => modelOrder(graph, id)),
        ) ||
        differ(
          groups,
          app.groupScripts.map((id) => modelOrder(graph, id, false)),
        )
      );
    });
    expect(fault).toBeUndefined();
  });

  test('has the same group-only sheets, seen from the entries or from each sheet', () => {
    const fault = firstFault((app) => {
      const graph = graphOf(app);
      const all = new Set(entriesOf(app).flatMap((id) => inFull(groupModules(graph, id))));
      const importersOf = (id) =>
        [...all].filter((each) => Object.values(graph.edgesOf(each)).flat().includes(id));
      const sheets = [...all].filter((id) => id[0] === 's');
      const groupOnly = groupOnlyModules(graph, entriesOf(app), app.groupScripts);
      return differ(
        sheets.filter((id) => entriesAbove({ ...graph, importersOf }, [id]).length === 0),
        sheets.filter((id) => groupOnly.has(id)),
      );
    });
    expect(fault).toBeUndefined();
  });
});

/** What a browser does with a layout: it links each load's lists, and `keepLinkOrder` places lazy files. */
function visit(app, page) {
  const [cascade, bundle] = [cascadeFor(app), bundleOf(app)];
  const layout = layoutOf(cascade, bundle);
  const { order, repeated } = layout.pages.get(page);
  const listed = (load, ...lists) => [
    ...new Set(
      bundle.loads
        .get(load)
        .chunks.flatMap((chunk) => lists.flatMap((each) => each.get(chunk) ?? [])),
    ),
  ];
  const first = listed(page, layout.lists);
  const lazy = [...bundle.loads]
    .filter(([load, { pages }]) => load !== page && pages.includes(page))
    .map(([load, { reached, chunks }]) => {
      const own = [...listed(load, layout.lists), ...(layout.lazyLists.get(load) ?? [])];
      return { reached, chunks, asked: own.filter((file) => !first.includes(file)) };
    });
  const after = (loads) =>
    [...new Set([...first, ...loads.flatMap(({ asked }) => asked)])]
      .filter((file) => !repeated.includes(file))
      .sort((a, b) => order.indexOf(a) - order.indexOf(b));
  const viteCount = (chunks) => chunks.filter((chunk) => bundle.holds.get(chunk).length > 0).length;
  return { bundle, first, lazy, after, viteCount, expected: cascade.pages.get(page) };
}
const VISITS = new Map(
  APPS.map((app) => [app, entriesOf(app).map((page) => ({ page, ...visit(app, page) }))]),
);
const onEveryPage = (findFault) =>
  firstFault((app) =>
    VISITS.get(app)
      .map((each) => findFault(each, app))
      .find(Boolean),
  );

describe('a layout', () => {
  test('gives a page its static sheets at first, each once and in order', () => {
    const fault = onEveryPage(({ page, bundle, first, expected }) => {
      const wanted = inFull(expected).filter((sheet) =>
        bundle.loads.get(page).reached.includes(sheet),
      );
      return differ(sheetsOf(first), wanted);
    });
    expect(fault).toBeUndefined();
  });

  test('gives a page every sheet once and in order, when all has loaded', () => {
    const fault = onEveryPage(({ lazy, after, expected }) =>
      differ(
        sheetsOf(after(lazy)).filter((sheet) => inFull(expected).includes(sheet)),
        inFull(expected),
      ),
    );
    expect(fault).toBeUndefined();
  });

  test('gives each lazy load what it reaches, and only files with something of that', () => {
    const fault = onEveryPage(({ lazy, after, expected }) =>
      lazy
        .map((load) => {
          const present = sheetsOf(after([load]));
          const missing = load.reached.filter(
            (sheet) => inFull(expected).includes(sheet) && !present.includes(sheet),
          );
          const needless = load.asked.filter(
            ({ sheets }) => !sheets.some((sheet) => load.reached.includes(sheet)),
          );
          return differ({ missing, needless }, { missing: [], needless: [] });
        })
        .find(Boolean),
    );
    expect(fault).toBeUndefined();
  });

  test("gives a page at most two files more than the bundler's at first", () => {
    // A sheet that the page reaches statically only through a group script can have a lazy place.
    const fault = onEveryPage(({ page, bundle, first, viteCount }, app) => {
      const isBound = bundle.isAlone(page) && app.groupScripts.length === 0;
      return (
        isBound &&
        first.length > viteCount(bundle.loads.get(page).chunks) + 2 &&
        `${first.length} files`
      );
    });
    expect(fault).toBeUndefined();
  });

  test('is tried on apps that need joined files, and files that a page has already', () => {
    const layouts = APPS.map((app) => layoutOf(cascadeFor(app), bundleOf(app)));
    const count = (holds) => layouts.filter(holds).length;
    expect(
      count(({ files }) => new Set(sheetsOf(files)).size < sheetsOf(files).length),
    ).toBeGreaterThan(20);
    expect(
      count(({ pages }) => [...pages.values()].some(({ repeated }) => repeated.length > 0)),
    ).toBeGreaterThan(5);
  });

  test('with no pages lists a composed sheet between the sheets that stand around it', () => {
    const { lists } = layoutOf(
      { pages: new Map(), common: ['plain', 'base', 'card'] },
      {
        holds: new Map(Object.entries({ route: ['plain', 'card'], shared: ['base'] })),
        loads: new Map(),
        borrowedBy: (chunk) => (chunk === 'route' ? ['base'] : []),
        standsAlone: (sheet) => sheet === 'base',
        split: (sheets) => [sheets],
      },
    );
    expect(sheetsOf(lists.get('route'))).toEqual(['plain', 'base', 'card']);
  });

  test('by chunks has one file for each chunk', () => {
    const fault = firstFault((app) => {
      const bundle = bundleOf(app);
      const wanted = [...bundle.holds.values()].filter((sheets) => sheets.length > 0);
      return differ(
        layoutByChunks(bundle).files.map(({ sheets }) => sheets),
        wanted,
      );
    });
    expect(fault).toBeUndefined();
  });
});
