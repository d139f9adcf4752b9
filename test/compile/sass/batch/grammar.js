// Generates Sass programs: partials with state, and sheets that load them in many ways.
// In the texts, `N` is the file's own number, and `U` that of a partial which it loads.
import fc from 'fast-check';

export const [PARTIALS, SHEETS] = [4, 6];

const oneOf = fc.constantFrom;
const weighted = (...rows) =>
  fc.oneof(...rows.map(([weight, arbitrary]) => ({ weight, arbitrary })));
const seldom = (odds, arbitrary) => weighted([odds, fc.constant('')], [1, arbitrary]);
const joined = (...parts) =>
  fc
    .tuple(...parts.map((part) => (typeof part === 'string' ? fc.constant(part) : part)))
    .map((texts) => texts.join(''));

/** Text for strings and comments, which looks like code. */
const lookalike = oneOf('é→', ';', '{', '}', '(', '//', '$vN: 1', '@use p0', '@extend .r0', '*');

const { expression, comment } = fc.letrec((tie) => ({
  expression: fc.oneof(
    { maxDepth: 3 },
    oneOf('N', 'pU.$vU', 'pU.$vU', 'pU.fU(1)', 'pU.nextU()', 'pU.runU()'),
    tie('string'),
    joined('"#{', tie('expression'), '}"'),
    joined(
      '(',
      tie('expression'),
      oneOf(', ', ' ', ' /* ) */ ', ' // "\n'),
      tie('expression'),
      ')',
    ),
  ),
  string: fc.oneof(
    joined('"', lookalike, '"'),
    joined("'", lookalike, `"'`),
    oneOf('url(//x/N)', 'url("//x/#{N}")', '"a\\"b"', `"#{1 /* it's */}"`),
  ),
  comment: weighted(
    [3, joined('/* N ', lookalike, ' */', oneOf('\n', '\n', ' '))],
    [1, fc.constant('/*!\n * N\n */\n')],
    [1, joined('/* #{', oneOf('N', 'pU.$vU', 'pU.nextU()'), '} */\n')],
    [2, joined('// ', lookalike, '\n')],
  ),
}));

const reads = weighted(
  [4, joined('.rN { a: ', expression, ' }')],
  [2, joined('$wN: ', expression, '; .wN { a: $wN }')],
  [3, comment],
  [2, oneOf('@import url(https://example.com/N?a;b);', '@import "//example.com/N" print;')],
  [
    9,
    oneOf(
      '.rN { @include pU.mU; &-x { b: "é→" } }',
      '@media print { .rN { a: $vN } }',
      '@include pU.blockU { a: b }',
      '$vN: N + 10;',
      '$local: N !default; .lN { a: $local; b: global-variable-exists(to) }',
      '@font-face { font-family: fN }',
      '@layer lN;',
      '.empty {}',
      '%hN { a: b }',
      '@warn "wN";',
      '@import "old";',
    ),
  ],
);
const writes = oneOf(
  'pU.$vU: pU.$vU + 1;',
  '@if true { $vU: 98 }',
  '@include pU.setU(N);',
  '@include pU.unitU;',
  '.gN { $vN: 97 !global }',
  '.eN { @extend .rU !optional }',
  '.eN { @extend %hU !optional }',
);
const rare = oneOf(
  '@include pU.declareU;',
  '@mixin fontN { @import url(//example.com/fontN); } @include fontN;',
  '@import "uses";',
  '@import "usesU";',
  '.nN { @import "uses"; }',
  '.cN { --a: @import "old"; }',
  '.root { @extend %alwaysU }',
);
const statement = weighted(
  [14, reads],
  [4, writes],
  [2, joined('$ran: ', expression, ' pU.runU();')],
  [2, rare],
);

/** What may stand between two loads. The sheet prints `$early` later. */
const between = weighted(
  [2, comment],
  [1, joined('$early: ', expression, ';\n')],
  [1, joined('$early: "#{', expression, '}";\n')],
);

const load = fc.record({
  partial: fc.nat(PARTIALS - 1),
  before: seldom(2, between),
  configuration: seldom(6, oneOf(' with ($vU: 50)', ' with ($vU: N)')),
  after: seldom(8, oneOf(' pU.$vU: 70;', ' @forward "pU" as xN-U-*;')),
});

export const file = fc.record({
  loads: fc.uniqueArray(load, { maxLength: 3, selector: ({ partial }) => partial }),
  isStar: fc.nat(4).map((n) => n === 1),
  body: fc.array(fc.tuple(statement, fc.nat(2)), { maxLength: 4 }),
});

/** The last text of a broken file. */
export const brokenEnd = oneOf(
  '/* todo',
  '/* todo',
  '.open { a: b',
  '$open: "a',
  '$open: (a,',
  '$open: 1 +',
  '.open { a: #{',
  '@layer a\\',
  '.bad { a: $missing }',
);

export const program = fc.record({
  files: fc.array(file, { minLength: PARTIALS + SHEETS, maxLength: PARTIALS + SHEETS }),
  /** A module that changes the first partial. Every sheet loads the two first, with code between. */
  theme: fc.option(
    fc.record({
      body: oneOf('p0.$v0: 60;', 'p0.$hook0: get-function("count");'),
      before: seldom(1, between),
    }),
    { freq: 3, nil: undefined },
  ),
});

// 1in equals 96px, and only its text tells that it has been assigned.
const MEMBERS = `$vN: N !default; $-countN: 0; $lengthN: 1in; $hookN: null;
@function fN($x) { @return $x + $vN + $-countN }
@function nextN() { $-countN: $-countN + 1 !global; @return $-countN }
@function runN() { @if $hookN { @return call($hookN) } @return 0 }
@mixin mN { m: $vN $lengthN; n: global-variable-exists(lateN) }
@mixin blockN { .bN { @content } }
@mixin setN($to) { $-local: $to; $vN: $-local !global }
@mixin unitN { $lengthN: 96px !global }
@mixin declareN { $lateN: 1 !global }
`;

/** The files that programs load beside their partials, by name. */
export const helpersFor = (theme) => ({
  '_old.scss': '$old: 1 !default; .old { a: $old }',
  '_apart.scss': '/* apart */\n$a: 1;\n.apart { a: $a }',
  '_uses.scss': '/* uses */\n@use "apart";\n.uses { a: apart.$a }',
  '_theme.scss': `@use "p0"; $n: 0; @function count() { $n: $n + 1 !global; @return $n } ${theme?.body ?? ''}`,
  ...Object.fromEntries(
    [...Array(PARTIALS).keys()].map((n) => [
      `_uses${n}.scss`,
      `@use "p${n}"; .u { a: p${n}.$v${n} }`,
    ]),
  ),
});

export function sourceOf({ loads, isStar, body }, own, theme) {
  const used = loads.filter(({ partial }) => partial < own);
  const about = (text, partial) =>
    partial === undefined && text.includes('U') ? '' : text.replaceAll('U', partial);
  const hasTheme = theme && own >= PARTIALS;
  // Only the first load is sure to find its module not loaded yet.
  const mayConfigure = (index) => index === 0 && own >= PARTIALS - 1 && !theme;
  const head = used.map(
    ({ partial, before, configuration, after }, index) =>
      about(before, used[index - 1]?.partial) +
      about(
        `@use "pU"${isStar ? ' as *' : ''}${mayConfigure(index) ? configuration : ''};${after}\n`,
        partial,
      ),
  );
  const statements = body.map(([text, pick]) => about(text, used[pick % used.length]?.partial));
  const source = [
    hasTheme
      ? `@use "p0" as base;\n${about(theme.before.replaceAll('pU', 'base'), 0)}@use "theme";\n`
      : '',
    ...head,
    MEMBERS,
    // Partials differ in whether Sass takes them to have CSS.
    own % 2 ? '%alwaysN { a: N }\n' : '',
    statements.join('\n').replace(/%always([02])/g, '%always$1 !optional'),
    own >= PARTIALS ? '\n$early: null !default; .early { a: $early }' : '',
    hasTheme ? '\n.theme { a: theme.$n }' : '',
  ]
    .join('')
    .replaceAll('N', own);
  return isStar ? source.replace(/\bp\d\./g, '') : source;
}
