import fc from 'fast-check';
import { sheets, styleRoots } from '../../../src/client/index.ts';
import { applied, equal, frame, marked, shadow } from './support.js';

const SHEET_COUNT = 6;
const ROOT_COUNT = 5;
/** Which sheets each one composes from. */
const IMPORTS = [[], [], [0], [2, 1], [0], []];

const step = fc.record({
  action: fc.constantFrom('attach', 'attach', 'detach', 'add', 'delete', 'use', 'update', 'toggle'),
  sheet: fc.nat(SHEET_COUNT - 1),
  root: fc.nat(ROOT_COUNT - 1),
  number: fc.nat(9),
});

const withImports = (index) => [...IMPORTS[index].flatMap(withImports), index];

/** Runs steps on the runtime and on plain lists, and compares every root after each. */
function run(steps, prefix, nodes) {
  const names = [];
  const real = [];
  const define = (index, version) => {
    names[index] = `${prefix}-${index}-${version}`;
    // An @import makes a shadow root change to elements, and back when it goes. After a rule it
    // loads nothing, so that no browser holds the sheet back for it.
    const css = marked(names[index]) + (version === 9 ? '@import "none.css";' : '');
    const imports = IMPORTS[index].map((each) => real[each]);
    real[index] = sheets.define({ id: `${prefix}-${index}`, css }, imports);
  };
  for (const index of IMPORTS.keys()) define(index, 0);

  const used = [];
  const disabled = new Set();
  const roots = nodes.map((node) => ({ node, isMember: false, attached: new Map() }));
  const actions = {
    attach({ sheet }, { node, attached }) {
      attached.set(sheet, [...(attached.get(sheet) ?? []), real[sheet].attach(node)]);
    },
    detach({ number }, { attached }) {
      const [sheet, detachers] = [...attached][number % attached.size] ?? [];
      detachers?.shift()();
      if (!detachers?.length) attached.delete(sheet);
    },
    add(_, root) {
      styleRoots.add(root.node);
      root.isMember = true;
    },
    delete(_, root) {
      styleRoots.delete(root.node);
      root.isMember = false;
    },
    use({ sheet, number }) {
      sheets.use(real[sheet], number);
      if (!used.some((entry) => entry.sheet === sheet)) used.push({ sheet, rank: number });
    },
    update: ({ sheet, number }) => define(sheet, number),
    toggle({ sheet }) {
      real[sheet].enabled = disabled.delete(sheet) || !disabled.add(sheet);
    },
  };

  try {
    for (const each of steps) {
      actions[each.action](each, roots[each.root]);
      const imported = used.toSorted((a, b) => a.rank - b.rank).map(({ sheet }) => sheet);
      for (const { node, isMember, attached } of roots) {
        const wanted = [...(isMember ? imported : []), ...attached.keys()].flatMap(withImports);
        const expected = [...new Set(wanted)].filter((index) => !disabled.has(index));
        equal(
          applied(node).filter((name) => name.startsWith(`${prefix}-`)),
          expected.map((index) => names[index]),
        );
      }
    }
  } finally {
    for (const { node, attached } of roots) {
      styleRoots.delete(node);
      for (const detach of [...attached.values()].flat()) detach();
    }
    // Imported sheets outlive a run, and must not keep the next one's roots on elements.
    for (const index of IMPORTS.keys()) define(index, 0);
  }
}

export default {
  async 'random steps leave each root with the expected sheets, once each and in order'() {
    const inner = await frame();
    const element = shadow().appendChild(document.createElement('aside'));
    const nodes = [
      document,
      shadow({ mode: 'closed' }),
      inner,
      shadow({ parent: inner.body }),
      element,
    ];
    styleRoots.delete(document);
    let runs = 0;
    const { failed, errorInstance, counterexample } = fc.check(
      fc.property(fc.array(step, { minLength: 30, maxLength: 80, size: 'max' }), (steps) => {
        run(steps, `run${runs++}`, nodes);
      }),
      { seed: 20_240_607, numRuns: 30, endOnFailure: true },
    );
    if (failed) throw new Error(`${errorInstance}, in ${JSON.stringify(counterexample)}`);
  },
};
