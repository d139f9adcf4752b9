import fc from 'fast-check';
import { expect, test } from 'vitest';
import { maskText } from '../../../src/server/compile/read/mask.ts';
import { check, inert } from '../../support/properties.js';

const statementOf = ([kind, text]) => (kind === 'comment' ? `${text}\n` : `a { b: ${text}; }`);

test('the mask keeps offsets, finds the comments, and shows only code', () =>
  check(fc.array(inert), async (pieces) => {
    const source = pieces.map(statementOf).join('');
    const { code, comments } = maskText(source, true);
    expect(code).toHaveLength(source.length);
    expect(comments.map(({ start, end }) => source.slice(start, end))).toEqual(
      pieces.flatMap(([kind, text]) => (kind === 'comment' ? text : [])),
    );
    expect(code.replace(/\s/g, '')).toMatch(/^(a\{b:(""|url\(\));\})*$/);
  }));
