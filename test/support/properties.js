// Seeded checks, and the awkward text that they are run on.
import fc from 'fast-check';

export const check = (...parts) => fc.assert(fc.asyncProperty(...parts), { seed: 7, numRuns: 300 });
export const textOf = (...units) => fc.string({ unit: fc.constantFrom(...units), maxLength: 8 });

export const TRAPS = [
  '{',
  '}',
  ';',
  '(',
  ')',
  ' ',
  'é',
  '@use x',
  '!global',
  't.$a:',
  'url(',
  '//',
  '/* ',
];
/** Comments, strings and URLs that are full of what looks like code, each with its kind. */
export const inert = fc.oneof(
  textOf(...TRAPS, '"', "'", '\n').map((text) => ['comment', `/* ${text} */`]),
  textOf(...TRAPS, '"', "'", '*/').map((text) => ['comment', `// ${text}`]),
  textOf(...TRAPS, "'", '\\"', '\\\\', '#{"}"}').map((text) => ['value', `"${text}"`]),
  textOf('//', '/*', ';', '{', '}', '\\)', '#{f("(")}').map((text) => ['value', `url(x${text})`]),
);

export const fileName = textOf(
  'a',
  ' ',
  'é',
  '日',
  '😀',
  '%',
  '%20',
  '#',
  '?',
  '+',
  '(',
  ')',
  "'",
  '"',
  '.',
  '*',
).map((text) => `n${text}x`);
