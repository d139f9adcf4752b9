import fc from 'fast-check';
import postcss from 'postcss';
import { expect, test } from 'vitest';
import { hasGlobalRules } from '../../../src/server/compile/modules/engine.ts';
import { check } from '../../support/properties.js';

test('a sheet has no global rules only if each selector needs a scoped name', () => {
  const needsName = {
    '.s': true,
    'p #s:hover': true,
    '.s[a=","]': true,
    p: false,
    '.sx': false,
    ':not(.s)': false,
    '[a=".s"]': false,
    ':is(.s, p)': false,
  };
  const selectors = fc.array(fc.constantFrom(...Object.keys(needsName)), {
    minLength: 1,
    maxLength: 3,
  });
  return check(fc.array(selectors, { maxLength: 3 }), fc.boolean(), async (rules, isWrapped) => {
    const css = rules.map((list) => `${list.join(',')}{}`).join('');
    const root = postcss.parse(isWrapped ? `@media print{${css}}` : css);
    expect(hasGlobalRules(root, (name) => name === 's')).toBe(
      rules.flat().some((each) => !needsName[each]),
    );
  });
});
