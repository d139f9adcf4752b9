// Memory under Vite, the Sass process included. Sampling takes time, so nothing is timed here.
import { APPS } from './app.js';
import { appFor } from './contenders.js';
import { memoryOf, untilIdle, watchMemory } from './machine.js';
import { timeModuleEdit, timeSharedEdit } from './page.js';
import { withApp } from './vite.js';

const EDITS = 1000;

export async function measureMemory(browser) {
  const rows = [];
  for (const size of Object.keys(APPS)) {
    for (const contender of ['styleroots', 'vite']) {
      const app = appFor(size, contender);
      await withApp(browser, app, async (page, { pid }, open) => {
        const peak = watchMemory(pid);
        await open();
        await untilIdle();
        await timeSharedEdit(page, app);
        await untilIdle();
        rows.push([`${size}, ${contender}: peak over a cold start and a shared edit`, peak()]);
        if (size !== 'light' || contender !== 'styleroots') return;
        for (let edit = 1; edit <= EDITS; edit++) {
          await (edit % 100 === 50
            ? timeSharedEdit(page, app)
            : timeModuleEdit(page, app, edit % app.count));
          if (edit % 250 === 0)
            rows.push([`${size}, ${contender}: after ${edit} edits`, memoryOf(pid)]);
        }
      }).finally(app.remove);
    }
  }
  return rows.map(([name, size]) => [name, `${Math.round(size)} MB`]);
}
