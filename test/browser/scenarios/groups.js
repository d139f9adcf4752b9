import fc from 'fast-check';
import { createGroup } from '../../../src/client/group.ts';
import { sheetFromUrl, sheets } from '../../../src/client/index.ts';
import {
  applied,
  cssUrl,
  equal,
  fails,
  frame,
  look,
  marked,
  RED,
  shadow,
  until,
} from './support.js';

const define = (id, imports) => sheets.define({ id, css: marked(id) }, imports);

function groupOf(...members) {
  const group = createGroup();
  group._set(members);
  return group;
}

export default {
  'a group stands as one block at the place of its attach, also for sheets that come later'() {
    const [a, b, lazy] = [define('a'), define('b', [define('base')]), define('lazy')];
    const group = createGroup();
    const roots = [document, shadow()];
    for (const root of roots)
      for (const each of [define('x'), group, define('y')]) each.attach(root);
    group._set([a, b]);
    group._set([a, b, lazy, a]);
    for (const root of roots) equal(applied(root), ['x', 'a', 'base', 'b', 'lazy', 'y']);
    equal([document.styleSheets.length, roots[1].adoptedStyleSheets.length], [6, 6]);
    equal(
      [[...group], [...sheets]].map((list) => list.map(({ id }) => id).join()),
      ['a,b,lazy', 'a,base,b,lazy,x,y'],
    );
  },

  'a group is counted per root, and groups keep to their own roots'() {
    const shared = define('shared');
    const [one, other] = [groupOf(shared, define('one')), groupOf(define('other'), shared)];
    const [root, otherRoot] = [shadow(), shadow()];
    const [first, second] = [one.attach(root), one.attach(root)];
    other.attach(otherRoot);
    first();
    first();
    equal([root, otherRoot, document].map(applied), [['shared', 'one'], ['other', 'shared'], []]);
    other.attach(root);
    equal(applied(root), ['shared', 'one', 'other']);
    second();
    equal(applied(root), ['other', 'shared']);
  },

  'sheets that stay in a group are not parsed again'() {
    const [a, b, c, x, y] = [...'abcxy'].map((id) => define(id));
    const group = groupOf(a, b, c);
    group.attach();
    const parsed = [...document.styleSheets];
    for (const members of [
      [x, a, y, b, c],
      [a, b, c],
      [a, b, x, c],
      [y, a, b, c],
    ]) {
      group._set(members);
      equal(
        applied(document),
        members.map(({ id }) => id),
      );
      equal(
        parsed.map((sheet) => [...document.styleSheets].includes(sheet)),
        [true, true, true],
      );
    }
  },

  'after any change of its members a group is in order'() {
    const all = [];
    for (const [index, imports] of [[], [], [0], [2, 1], [0], []].entries()) {
      all.push(
        define(
          `s${index}`,
          imports.map((each) => all[each]),
        ),
      );
    }
    const withImports = (sheet) => [...sheet.imports.flatMap(withImports), sheet.id];
    const group = createGroup();
    const roots = [document, shadow()];
    for (const root of roots) group.attach(root);
    for (const members of fc.sample(fc.shuffledSubarray(all), { seed: 14, numRuns: 200 })) {
      group._set(members);
      for (const root of roots) equal(applied(root), [...new Set(members.flatMap(withImports))]);
    }
  },

  async 'a group is ready when its sheets are, and follows its host to another document'() {
    const root = shadow();
    const group = groupOf(sheetFromUrl(cssUrl('p{color:red}')));
    group.attach(root);
    await group.ready;
    equal(look(root), RED);
    (await frame()).body.append(root.host);
    await until(() => look(root), RED);
    group._set([...group, sheetFromUrl('/missing.css')]);
    await fails(() => group.ready, /missing\.css/);
  },
};
