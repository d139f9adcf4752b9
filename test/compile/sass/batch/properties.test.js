import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { batchComparer } from '../../../support/batches.js';
import { createProject } from '../../../support/project.js';
import { brokenEnd, file, helpersFor, PARTIALS, program, SHEETS, sourceOf } from './grammar.js';

// With so few sheets, the prediction would keep most modules from being shared at all.
vi.mock('../../../../src/server/compile/sass/batch/predict.ts', async (original) => ({
  ...(await original()),
  riskyToShare: () => [],
}));

const RUNS = Number(process.env.PROPERTY_RUNS ?? 60);
const SEED = Number(process.env.PROPERTY_SEED ?? 6);

test(
  'generated programs with state, in any order, and after an edit that may break a file',
  { timeout: RUNS * 5000 },
  async () => {
    const project = createProject();
    const compare = batchComparer(project, {
      sass: { silenceDeprecations: ['global-builtin', 'new-global'] },
    });
    const totals = { folders: 0, sheets: 0, runs: 0, broken: 0 };
    const sheets = Array.from({ length: SHEETS }, (_, n) => PARTIALS + n);
    const order = fc.shuffledSubarray(sheets, { minLength: SHEETS });
    const edit = fc.tuple(fc.nat(PARTIALS), file, fc.option(brokenEnd, { freq: 2, nil: '' }));
    const property = fc.asyncProperty(
      program,
      order,
      edit,
      async ({ files, theme }, shuffled, [edited, to, end]) => {
        const folder = totals.folders++;
        const nameOf = (n) => `${folder}/${n < PARTIALS ? '_p' : 's'}${n}.scss`;
        for (const [name, text] of Object.entries(helpersFor(theme)))
          project.write(`${folder}/${name}`, text);
        for (const [n, each] of files.entries()) project.write(nameOf(n), sourceOf(each, n, theme));
        const { outcomes, runs } = await compare(shuffled.map(nameOf));
        totals.sheets += outcomes.length;
        totals.runs += runs;
        totals.broken += outcomes.filter(({ code }) => code).length;
        project.write(nameOf(edited), `${sourceOf(to, edited, theme)}\n${end}`);
        await compare(shuffled.toReversed().map(nameOf));
      },
    );
    await fc.assert(property, { seed: SEED, numRuns: RUNS, endOnFailure: true, unbiased: true });
    // If most sheets were alone or broken, the comparison would show nothing.
    expect(totals.runs).toBeLessThan(totals.sheets * 0.6);
    expect(totals.broken).toBeLessThan(totals.sheets * 0.2);
  },
);
