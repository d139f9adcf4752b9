// Module graphs, chosen and seeded: each page must have the sheets that it has reached, in import order.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { cascadeIn, orderProbe } from './order-probes.js';
import { createApp, html, openApp } from './support.js';

const SHEETS = [...'abcdef'];
const MODULES = 7;

/** A letter is a sheet, and a number a module. */
const target = fc.oneof(fc.constantFrom(...SHEETS), fc.integer({ min: 1, max: MODULES - 1 }));
const moduleAt = (index) =>
  fc.record({
    imports: fc.uniqueArray(target, { minLength: 1, maxLength: 3 }),
    lazy: fc.uniqueArray(target, { maxLength: index < 3 ? 3 : 1 }),
    // The bundler drops a module that has none, and keeps its sheets.
    hasCode: fc.boolean(),
  });
const apps = fc.record({
  modules: fc.tuple(...Array.from({ length: MODULES }, (_, index) => moduleAt(index))),
  composes: fc.record({ a: fc.constantFrom('e', 'f'), e: fc.constant('f') }, { requiredKeys: [] }),
  pages: fc.integer({ min: 1, max: 3 }),
  hasShadow: fc.boolean(),
});

/** The order before any `import()` has run, and after all have. */
function expectedOrders({ modules, composes }, entry) {
  const [seen, order] = [new Set(), []];
  /** Returns the lazy imports that it has met. */
  const walk = (each) => {
    if (seen.has(each)) return [];
    seen.add(each);
    if (modules[each]) return [...modules[each].imports.flatMap(walk), ...modules[each].lazy];
    if (composes[each]) walk(composes[each]);
    order.push(each);
    return [];
  };
  const walkLazy = (list) => list.forEach((each) => walkLazy(walk(each)));
  const lazy = walk(entry);
  const first = order.join('');
  walkLazy(lazy);
  return [first, order.join('')];
}

const SHADOW = `import { styleRoots } from 'styleroots/client';
  window.root = document.body.appendChild(document.createElement('div')).attachShadow({ mode: 'open' });
  window.root.innerHTML = '<p></p>';
  styleRoots.add(window.root);`;

function filesOf({ modules, composes, pages, hasShadow }) {
  const files = { 'shadow.js': SHADOW };
  const pathOf = (each) => `'./${each}.${modules[each] ? 'js' : 'module.css'}'`;
  for (const name of SHEETS) {
    const base = composes[name] ? `composes: x from ${pathOf(composes[name])};` : '';
    files[`${name}.module.css`] = `${orderProbe(name, SHEETS)} .x { ${base} top: 0 }`;
  }
  for (const [index, { imports, lazy, hasCode }] of modules.entries()) {
    const loaders = lazy.map((each) => `() => import(${pathOf(each)})`);
    files[`${index}.js`] = [
      ...imports.map((each) => `import ${pathOf(each)};`),
      hasCode || lazy.length > 0 ? `(window.loaders ??= []).push(${loaders});` : '',
    ].join('\n');
  }
  const head = hasShadow ? '<script type="module" src="/shadow.js"></script>' : '';
  for (let page = 0; page < pages; page++)
    files[`${page}.html`] = html('<p></p>', head, `/${page}.js`);
  return files;
}

const moduleOf = (imports, lazy = []) => ({ imports, lazy, hasCode: true });
const KNOWN = {
  'a lazy chunk whose sheets another page has the other way round': {
    modules: [moduleOf(['c'], [2]), moduleOf(['a', 'b']), moduleOf(['b', 'a'])],
    pages: 2,
  },
  'a lazy sheet that another page has first': {
    modules: [moduleOf(['c', 'a'], [2]), moduleOf(['f', 'a']), moduleOf(['f'])],
    pages: 2,
    hasShadow: true,
  },
  'a sheet that one page imports and another composes from': {
    modules: [moduleOf(['a', 'f']), moduleOf([], ['b', 'a'])],
    composes: { a: 'f' },
    pages: 2,
  },
};
const CASES = [
  ...Object.entries(KNOWN).map(([name, app]) => [name, { composes: {}, ...app }]),
  ...fc.sample(apps, { seed: 7, numRuns: 5 }).map((app, index) => [`random graph ${index}`, app]),
];

describe.each(['dev', 'link', 'js'])('%s', (mode) => {
  test.for(CASES)('%s', async ([, app]) => {
    const project = createApp(filesOf(app));
    const input = Array.from({ length: app.pages }, (_, page) => project.path(`${page}.html`));
    const page = await openApp(mode, project, { build: { rollupOptions: { input } } }, '0.html');
    const expectOrder = (order) =>
      expect
        .poll(() => cascadeIn(page, SHEETS), { message: JSON.stringify(app) })
        .toEqual(app.hasShadow ? [order, order] : [order]);
    for (let entry = 0; entry < app.pages; entry++) {
      const [first, last] = expectedOrders(app, entry);
      await page.goto(new URL(`${entry}.html`, page.url()).href);
      await expectOrder(first);
      // The last comes first, so that the order of loading cannot pass for the right one.
      await page.evaluate(async () => {
        while (window.loaders?.length > 0) await window.loaders.pop()();
      });
      await expectOrder(last);
    }
    expect(page.errors).toEqual([]);
  });
});
