import fc from 'fast-check';
import { expect, test } from 'vitest';
import { codeFrame } from '../../../src/server/compile/errors/code-frame.ts';
import { didYouMean } from '../../../src/server/compile/errors/suggest.ts';
import { positionAt } from '../../../src/server/compile/read/mask.ts';
import { check } from '../../support/properties.js';

test("a frame's caret stands under the place", () =>
  check(fc.array(fc.nat(300), { minLength: 1 }), fc.nat(), async (lengths, pick) => {
    const plain = lengths.map((length) => 'x'.repeat(length)).join('\n');
    const offset = pick % (plain.length + 1);
    const text = `${plain.slice(0, offset)}!${plain.slice(offset)}`;
    const { line, column } = positionAt(text, offset);
    const rows = codeFrame(text, line, column).split('\n');
    const caret = rows.findIndex((row) => row.includes('^'));
    expect(rows[caret - 1][rows[caret].indexOf('^')]).toBe('!');
  }));

test.for([
  ['bse', ['base', 'card'], ' Did you mean "base"?'],
  ['roto', ['root'], ' Did you mean "root"?'],
  ['A', ['a'], ' Did you mean "a"?'],
  ['x', ['a', 'ab'], ''],
  ['nav', ['tab', 'n'], ''],
])('for %s among %j, the hint is "%s"', ([name, known, hint]) => {
  expect(didYouMean(name, known)).toBe(hint);
});
