import fc from 'fast-check';
import { expect, test } from 'vitest';
import { batchComparer } from '../../../support/batches.js';
import { createProject } from '../../../support/project.js';

const [PARTIALS, SHEETS] = [4, 6];
const RUNS = Number(process.env.PROPERTY_RUNS ?? 40);

// `N` is the file's own number, and `U` that of a partial which it uses.
const reads = fc.constantFrom(
  '.rN { a: pU.$vU pU.fU(1) }',
  '.rN { @include pU.mU; &-x { b: "é→" } }',
  '@media print { .rN { a: $vN } }',
  '@include pU.blockU { a: b }',
  '$wN: pU.fU(N); .wN { a: $wN }',
  '$vN: N + 10;',
  '$local: N !default; .lN { a: $local; b: global-variable-exists(to) }',

  '/* loud N */',
  '// silent\n',
  '\n\n',
  '@font-face { font-family: fN }',
  '@layer lN;',
  '.empty {}',
  '%hN { a: b }',
  '@warn "wN";',
  '@import "old";',
);
const writes = fc.constantFrom(
  'pU.$vU: pU.$vU + 1;',
  '@if true { $vU: 98 }',
  '.cN { a: pU.nextU() }',
  '@include pU.setU(N);',
  '@include pU.unitU;',
  '.gN { $vN: 97 !global }',
  '.eN { @extend .rU !optional }',
  '.eN { @extend %hU !optional }',
  '.root { @extend %alwaysU }',
  '$u: "#{1 /* it\'s */}"; pU.$vU: 5;',
);
const rare = fc.constantFrom(
  '@include pU.declareU;',
  '@import "https://example.com/N";',
  '.bad { a: $missing }',
);
const statement = fc.oneof(
  { arbitrary: reads, weight: 30 },
  { arbitrary: writes, weight: 12 },
  rare,
);
const oftenNone = (...values) => fc.constantFrom(...Array(values.length * 5).fill(''), ...values);
const load = fc.record({
  partial: fc.nat(PARTIALS - 1),
  before: oftenNone('/* head */ ', '$early: 1; '),
  configuration: oftenNone(' with ($vU: 50)', ' with ($vU: N)'),
  after: oftenNone(' pU.$vU: 70;', ' @forward "pU" as xN-U-*;'),
});
const file = fc.record({
  loads: fc.uniqueArray(load, { maxLength: 3, selector: ({ partial }) => partial }),
  isStar: fc.nat(3).map((n) => n === 1),
  body: fc.array(fc.tuple(statement, fc.nat(2)), { maxLength: 4 }),
});

// 1in equals 96px, and only its text tells that it has been assigned.
const MEMBERS = `$vN: N !default; $-countN: 0; $lengthN: 1in;
@function fN($x) { @return $x + $vN + $-countN }
@function nextN() { $-countN: $-countN + 1 !global; @return $-countN }
@mixin mN { m: $vN $lengthN; n: global-variable-exists(lateN) }
%alwaysN { a: N }
@mixin blockN { .bN { @content } }
@mixin setN($to) { $-local: $to; $vN: $-local !global }
@mixin unitN { $lengthN: 96px !global }
@mixin declareN { $lateN: 1 !global }
`;

function sourceOf({ loads, isStar, body }, own) {
  const used = loads.filter(({ partial }) => partial < own);
  // Only the first load is sure to find its module not loaded yet.
  const head = used.map(({ partial, before, configuration, after }, index) =>
    `${before}@use "pU"${isStar ? ' as *' : ''}${index === 0 && own >= PARTIALS - 1 ? configuration : ''};${after}\n`.replaceAll(
      'U',
      partial,
    ),
  );
  const statements = body.flatMap(([text, pick]) =>
    used.length > 0 || !text.includes('U')
      ? text.replaceAll('U', used[pick % used.length]?.partial)
      : [],
  );
  const source = (head.join('') + MEMBERS + statements.join(' ')).replaceAll('N', own);
  return isStar ? source.replace(/\bp\d\./g, '') : source;
}

test(
  'generated programs with state, in any order, and after an edit',
  { timeout: RUNS * 3000 },
  async () => {
    const project = createProject();
    const compare = batchComparer(project, {
      sass: { silenceDeprecations: ['global-builtin', 'new-global'] },
    });
    const totals = { folders: 0, sheets: 0, runs: 0, broken: 0 };
    const count = PARTIALS + SHEETS;
    const program = fc.array(file, { minLength: count, maxLength: count });
    const sheets = Array.from({ length: SHEETS }, (_, n) => PARTIALS + n);
    const order = fc.shuffledSubarray(sheets, { minLength: SHEETS });
    const edit = fc.tuple(fc.nat(PARTIALS - 1), file);
    const property = fc.asyncProperty(
      program,
      order,
      edit,
      async (files, shuffled, [edited, to]) => {
        const folder = totals.folders++;
        const nameOf = (n) => `${folder}/${n < PARTIALS ? '_p' : 's'}${n}.scss`;
        project.write(`${folder}/_old.scss`, '$old: 1 !default; .old { a: $old }');
        for (const [n, each] of files.entries()) project.write(nameOf(n), sourceOf(each, n));
        const { outcomes, runs } = await compare(shuffled.map(nameOf));
        totals.sheets += outcomes.length;
        totals.runs += runs;
        totals.broken += outcomes.filter(({ code }) => code).length;
        project.write(nameOf(edited), sourceOf(to, edited));
        await compare(shuffled.toReversed().map(nameOf));
      },
    );
    await fc.assert(property, { seed: 6, numRuns: RUNS, endOnFailure: true });
    // Otherwise the comparison would show nothing.
    expect(totals.runs).toBeLessThan(totals.sheets * 0.6);
    expect(totals.broken).toBeLessThan(totals.sheets * 0.2);
  },
);
