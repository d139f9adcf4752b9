// Development and build times under Vite.
import { APPS } from './app.js';
import { appFor } from './contenders.js';
import { startDevServer, timeBuild, untilIdle } from './machine.js';
import { timeModuleEdit, timeSharedEdit, whenStyled } from './page.js';

export const SCENARIOS = ['shared edit', 'module edit', 'cold start', 'restart', 'reload', 'build'];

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

async function measureRound(browser, app, record) {
  const measure = async (scenario, times, run) => {
    for (let count = 0; count < times; count++) {
      await untilIdle();
      record(scenario, await run());
    }
  };
  app.clearCaches();
  await withApp(browser, app, async (page, _server, open) => {
    record('cold start', await open());
    await measure('reload', 2, async () => {
      const startedAt = Date.now();
      await page.reload({ waitUntil: 'commit' });
      return (await whenStyled(page, app)) - startedAt;
    });
    if (!app.hasStyles) return;
    await measure('module edit', 5, () => timeModuleEdit(page, app));
    await measure('shared edit', 1, () => timeSharedEdit(page, app));
  });
  await withApp(browser, app, async (_page, _server, open) => record('restart', await open()));
  app.clearCaches();
  await measure('build', 1, () => timeBuild(app));
}

/** Times in ms, by app, scenario and contender. Contenders take turns, so that drift hits all alike. */
export async function measureVite(browser, { apps = Object.keys(APPS), contenders, rounds }) {
  const results = {};
  for (const size of apps) {
    results[size] = Object.fromEntries(SCENARIOS.map((scenario) => [scenario, {}]));
    for (let round = 1; round <= rounds; round++) {
      for (const contender of contenders) {
        console.error(`${size}, round ${round} of ${rounds}: ${contender}`);
        const app = appFor(size, contender);
        const record = (scenario, time) => (results[size][scenario][contender] ??= []).push(time);
        await measureRound(browser, app, record).finally(app.remove);
      }
    }
  }
  return results;
}
