import fc from 'fast-check';
import { expect, test } from 'vitest';
import { joinCss } from '../../../src/server/compile/link/join.ts';
import { rulesOf } from '../../support/css.js';
import { check } from '../../support/properties.js';

test('joined CSS has every rule once, in order, with the imports in front', () => {
  const part = fc.tuple(
    fc.constantFrom('', '@import "//a";', '/* @import */@IMPORT url(//b) print;\n'),
    fc.constantFrom('', 'a{b:"@import"}', '@media x{c{d:e}}'),
  );
  return check(fc.array(part, { minLength: 1 }), async (parts) => {
    const inOrder = [0, 1].flatMap((index) => parts.flatMap((each) => rulesOf(each[index])));
    expect(rulesOf(joinCss(parts.map((each) => ({ css: each.join('') }))))).toEqual(inOrder);
  });
});
