// Development and build times under Vite.
import { appFor, competes } from './contenders.js';
import { startDevServer, timeBuild, untilIdle } from './machine.js';
import { timeEdit, whenStyled } from './page.js';

export const SCENARIOS = [
  'cold start',
  'restart',
  'reload',
  'sheet edit',
  'shared edit',
  'token edit',
  'second save',
  'build',
];

/** Starts the server, and opens the app with an empty browser cache. */
export async function withApp(browser, app, use, serverOptions) {
  const context = await browser.newContext();
  const page = await context.newPage();
  await untilIdle();
  const server = await startDevServer(app, serverOptions);
  try {
    await use(page, server, async () => {
      await page.goto(server.url, { waitUntil: 'commit' });
      return (await whenStyled(page, app)) - server.startedAt;
    });
    await untilIdle();
  } finally {
    await context.close();
    await server.stop();
  }
}

async function measureRound(browser, app, scenarios, record) {
  const measure = async (scenario, times, run) => {
    for (let count = 0; count < times && scenarios.includes(scenario); count++) {
      await untilIdle();
      record(scenario, await run());
    }
  };
  const { sheet, shared, token } = app.edits;
  if (scenarios.some((scenario) => scenario !== 'build')) {
    await withApp(browser, app, async (page, _server, open) => {
      record('cold start', await open());
      await measure('reload', 2, async () => {
        const startedAt = Date.now();
        await page.reload({ waitUntil: 'commit' });
        return (await whenStyled(page, app)) - startedAt;
      });
      if (!app.hasStyles) return;
      await measure('sheet edit', 5, () => timeEdit(page, sheet()));
      if (shared) await measure('shared edit', 1, () => timeEdit(page, shared()));
      await measure('token edit', 2, () => timeEdit(page, token()));
      // Work that is left over from the first edit is charged to the second.
      await measure('second save', 1, async () => {
        return (await timeEdit(page, token())) + (await timeEdit(page, token()));
      });
    });
  }
  if (scenarios.includes('restart'))
    await withApp(browser, app, async (_page, _server, open) => record('restart', await open()));
  app.clearCaches();
  await measure('build', 1, () => timeBuild(app));
}

/** Times in ms, by app, scenario and contender. Contenders take turns, so that drift hits all alike. */
export async function measureVite(browser, { apps, contenders, scenarios, rounds }) {
  const results = {};
  for (const name of apps) {
    const times = (results[name] = {});
    for (let round = 1; round <= rounds; round++) {
      for (const contender of contenders.filter((each) => competes(name, each))) {
        console.error(`${name}, round ${round} of ${rounds}: ${contender}`);
        const app = appFor(name, contender);
        const record = (scenario, time) => ((times[scenario] ??= {})[contender] ??= []).push(time);
        await measureRound(browser, app, scenarios, record).finally(app.remove);
      }
    }
  }
  return results;
}
