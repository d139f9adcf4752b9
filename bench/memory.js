// Memory under Vite, the Sass process included. Sampling takes time, so nothing is timed here.
import { appFor } from './contenders.js';
import { untilIdle } from './machine.js';
import { timeEdit } from './page.js';
import { withSpread } from './report.js';
import { memoryOf, watchMemory } from './resident.js';
import { withApp } from './vite.js';

const COMPARED = ['styleroots', 'vite'];
const EDITS = 1000;
const EDITS_PER_READING = 250;

async function peakOf(browser, app) {
  let peak;
  await withApp(browser, app, async (page, { pid }, open) => {
    const stop = watchMemory(pid);
    await open();
    await untilIdle();
    await timeEdit(page, app.edits.token());
    await untilIdle();
    peak = Math.round(stop());
  }).finally(app.remove);
  return peak;
}

/** For each app: the peak in MB over a cold start and a token edit, with styleroots and without. */
export async function measurePeaks(browser, { apps, rounds }) {
  const rows = [];
  for (const size of apps) {
    const peaks = COMPARED.map(() => []);
    for (let round = 0; round < rounds; round++)
      for (const [index, name] of COMPARED.entries())
        peaks[index].push(await peakOf(browser, appFor(size, name)));
    rows.push([size, ...peaks.map(withSpread)]);
  }
  return rows;
}

/** Memory in MB along many edits to the light app, a hundredth of them to the shared partial. */
export async function measureEdits(browser) {
  const rows = [];
  const app = appFor('light', 'styleroots');
  const edit = async (page, { pid, liveHeap }, open) => {
    await open();
    for (let count = 1; count <= EDITS; count++) {
      const { shared, sheet } = app.edits;
      await timeEdit(page, count % 100 === 50 ? shared() : sheet(count % app.count));
      if (count % EDITS_PER_READING > 0) continue;
      await untilIdle();
      rows.push([count, Math.round(memoryOf(pid)), (await liveHeap()).toFixed(1)]);
    }
  };
  await withApp(browser, app, edit, { tellsHeap: true }).finally(app.remove);
  return rows;
}
