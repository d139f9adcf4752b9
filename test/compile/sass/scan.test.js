import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodeStylesheet } from '../../../src/server/compile/read/decode.ts';
import { scanSass } from '../../../src/server/compile/sass/scan.ts';
import { maskText } from '../../../src/server/compile/read/mask.ts';
import { check, inert, TRAPS } from '../../support/properties.js';

test('the Sass scan finds just the loads, or else gives up', async () => {
  const load = fc.record({
    url: fc.constantFrom('a', './b c', '@/d;{'),
    rule: fc.constantFrom('use', 'forward', 'import'),
    tail: fc.constantFrom('', '\nas x', ' with ($a: ")")'),
  });
  const before = fc.oneof(inert, fc.constant(['value', `"#{1 /* it's */}"`]));
  let understood = 0;
  await check(fc.array(fc.tuple(before, load), { maxLength: 3 }), async (rows) => {
    const lines = rows.map(
      ([[kind, text], { url, rule, tail }]) =>
        `${kind === 'comment' ? `${text}\n` : `$v: ${text};`}@${rule} "${url}"${rule === 'use' ? tail : ''};\n`,
    );
    const { loads, obstacle } = scanSass(lines.join(''), 'scss');
    if (obstacle) return;
    understood++;
    expect(loads).toMatchObject(rows.map(([, { url, rule }]) => ({ url, rule })));
  });
  expect(understood).toBeGreaterThan(100);
});

test('any text can be scanned, and any bytes decode or give a StyleError', () =>
  check(
    fc.array(fc.constantFrom(...TRAPS, '"', '\\', '#{', '\n', '\r', '@import ', '@charset "')),
    async (units) => {
      const text = units.join('');
      for (const language of ['css', 'scss', 'sass']) {
        expect(maskText(text, language !== 'css', language === 'sass').code).toHaveLength(
          text.length,
        );
        scanSass(text, language);
        try {
          const decoded = decodeStylesheet(Buffer.from(text, 'latin1'), `a.${language}`);
          expect(!!decoded.warning).toBe(text.includes('é'));
        } catch (error) {
          expect([error.code, text.includes('é')]).toEqual(['encoding', true]);
        }
      }
    },
  ));
