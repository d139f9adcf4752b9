import fc from 'fast-check';
import { expect, test } from 'vitest';
import { traceBack } from '../../../src/server/compile/css/mapped-css.ts';
import { scopePlainModule } from '../../../src/server/compile/modules/plain-module.ts';
import { scopeWithPostcss } from '../../../src/server/compile/modules/postcss-engine.ts';

const source = { file: '/app/a.module.css', id: 'app/a.module.css' };
const generate = (name) => `${name}_scoped`;
const settings = { root: '/app', modules: { generateScopedName: generate } };
// This comment keeps a module from the short way, and changes nothing else.
const DETOUR = '/* composes */';

const part = fc.constantFrom(
  ...[
    '.a',
    '.b-c',
    '._d',
    '.-e',
    '#f',
    'p',
    '*',
    '&',
    ':hover',
    '::after',
    '.constructor',
    '.__proto__',
  ],
  ...[':not(.a)', ':is(.g, #h)', ':nth-child(2n+1 of .i)', ':has(> .j)', '::part(k)', ':host(.l)'],
  ...['[data-x]', '[data-x="y z"]', '[href$=".pdf"]', '[href="#m"]', '[class=n]', '[ class~="o"]'],
  ...['.p\\:q', '.é', '.1x', '.--r', '/* .s */', ' ', ' > ', ',\n', ', ', '+'],
);
const selector = fc
  .array(part, { minLength: 1, maxLength: 5 })
  .map((parts) => `a${parts.join('')}:focus`);
const gap = fc.constantFrom('', ' ', '\n', '\n  ');
const { block } = fc.letrec((tie) => ({
  block: fc
    .array(fc.tuple(gap, tie('node')), { maxLength: 4 })
    .map((nodes) => nodes.flat().join('')),
  node: fc.oneof(
    { maxDepth: 3 },
    fc
      .tuple(selector, gap)
      .map(([text, space]) => `${text}${space}{ content: ".t #u"; top: .5em }`),
    fc.tuple(selector, tie('block')).map(([text, inner]) => `${text} { top: 0; ${inner} }`),
    tie('block').map((inner) => `@media (min-width: 1.5em) {${inner}}`),
    fc.constantFrom(
      '@layer v.w;',
      '@font-face { src: url(x.y#z) }',
      '@supports selector(.a) { .b { top: 0 } }',
    ),
  ),
}));

test('a plain module is scoped as the plugins would scope it', async () => {
  let plainCount = 0;
  const check = async (css) => {
    const plain = scopePlainModule({ css, maps: [] }, source.file, generate);
    if (!plain) return;
    plainCount++;
    const expected = await scopeWithPostcss({ css: css + DETOUR, maps: [] }, source, settings);
    expect(plain.css + DETOUR).toBe(expected.css);
    expect(plain.exports).toEqual(expected.exports);
    expect(plain.hasGlobalRules).toBe(expected.hasGlobalRules);
    for (const [index, text] of plain.css.split('\n').entries()) {
      for (const { index: column } of text.matchAll(/top:|content:|@media/g)) {
        const place = { file: source.file, line: index + 1, column: column + 1 };
        expect(traceBack(place, plain.maps, source.file)).toEqual(
          traceBack(place, expected.maps, source.file),
        );
      }
    }
  };
  await fc.assert(fc.asyncProperty(block, check), {
    seed: 7,
    numRuns: 600,
  });
  expect(plainCount).toBeGreaterThan(100);
});
