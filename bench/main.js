// npm run bench -- [vite] [routes] [themes] [runtime] [widgets] [growth] [memory] [edits]
//   [--rounds 3] [--app vuetify] [--contender vite] [--scenario 'token edit'] [--chart file.svg]
import { writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { parseArgs } from 'node:util';
import { info } from 'sass-embedded';
import { version } from 'vite';
import { launchChromium } from '../scripts/chromium.js';
import { chart } from './chart.js';
import { competes, CONTENDERS, PROJECTS } from './contenders.js';
import { measureGrowth } from './growth.js';
import { measureEdits, measurePeaks } from './memory.js';
import { table, viteTable } from './report.js';
import { measureRoutes } from './routes.js';
import { measureRuntime } from './runtime.js';
import { measureThemes } from './themes.js';
import { measureVite, SCENARIOS } from './vite.js';
import { measureWidgets } from './widget.js';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    rounds: { type: 'string', default: '3' },
    app: { type: 'string', multiple: true, default: PROJECTS },
    scenario: { type: 'string', multiple: true, default: SCENARIOS },
    contender: { type: 'string', multiple: true, default: Object.keys(CONTENDERS) },
    chart: { type: 'string' },
  },
});
const rounds = Number(values.rounds);

const PARTS = {
  async vite(browser) {
    const { app: apps, contender: contenders, scenario: scenarios } = values;
    const results = await measureVite(browser, { apps, contenders, scenarios, rounds });
    if (values.chart) writeFileSync(values.chart, chart(results));
    return Object.entries(results)
      .map(([app, times]) =>
        viteTable(
          app,
          times,
          contenders.filter((each) => competes(app, each)),
        ),
      )
      .join('\n');
  },
  routes: async (browser) =>
    table(['modules', 'lazy routes', 'vite', 'styleroots'], await measureRoutes(browser, rounds)),
  themes: async (browser) =>
    table(
      ['sassThemes', 'one brand', 'three brands', 'ratio'],
      await measureThemes(browser, rounds),
    ),
  runtime: async (browser) =>
    table(['runtime', 'first', 'second', 'ratio'], await measureRuntime(browser, rounds)),
  widgets: async (browser) =>
    table(['widgets', 'first', 'second', 'ratio'], await measureWidgets(browser, rounds)),
  growth: async () =>
    table(['middleware', '500 modules', '5,000 modules', 'ratio'], await measureGrowth()),
  memory: async (browser) =>
    table(
      ['peak MB', 'styleroots', 'vite'],
      await measurePeaks(browser, { apps: values.app, rounds }),
    ),
  edits: async (browser) =>
    table(['edits', 'resident MB', 'live heap MB'], await measureEdits(browser)),
};

const unknown = positionals.find((name) => !Object.hasOwn(PARTS, name));
if (unknown)
  throw new Error(`There is no part "${unknown}". The parts are ${Object.keys(PARTS).join(', ')}.`);

const browser = await launchChromium();
try {
  const sass = info.split('\t')[1];
  console.log(
    `${availableParallelism()} cores, Node ${process.version}, Vite ${version}, Sass ${sass}, Chromium ${browser.version()}\n`,
  );
  for (const name of positionals.length > 0 ? positionals : Object.keys(PARTS))
    console.log(await PARTS[name](browser));
} finally {
  await browser.close();
}
