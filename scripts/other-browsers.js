// Runs the in-page scenarios in Firefox and WebKitGTK, which Playwright cannot drive.
//   node scripts/other-browsers.js [firefox] [webkit] [--grep text]
// On Debian it needs: apt-get install firefox-esr webkit2gtk-driver xvfb xauth
import { setTimeout as delay } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { createRemote } from '../test/browser/scenarios/remote.js';
import { serveScenarios } from '../test/browser/scenarios/server.js';
import { firefox } from './browsers/firefox.js';
import { launch } from './browsers/launch.js';
import { webkit } from './browsers/webkit.js';

const BROWSERS = { firefox, webkit };
const GROUPS = [
  'runtime',
  'model',
  'groups',
  'roots',
  'host',
  'lit',
  'widget',
  'widget-styles',
  'themes',
  'theme-marks',
];
const TIMEOUT_MS = 60_000;

const { values, positionals } = parseArgs({
  options: { grep: { type: 'string', default: '' } },
  allowPositionals: true,
});

async function timeOut() {
  await delay(TIMEOUT_MS, undefined, { ref: false });
  throw new Error(`No answer within ${TIMEOUT_MS / 1000} s`);
}

/** Resolves with whether every scenario passed. */
async function runIn(browserName) {
  const remote = createRemote();
  const server = await serveScenarios(remote.handle);
  const browser = await launch(BROWSERS[browserName], server.origin + remote.path);
  let step = 'starting';
  let passed = 0;
  let failed = 0;
  const ask = (task) => Promise.race([remote.ask(task), browser.crashed, timeOut()]);
  const fail = (reason) => {
    failed++;
    console.error(`${browserName} FAILED ${step}\n  ${reason}`);
  };

  try {
    for (const group of GROUPS) {
      const { names, userAgent, error } = await ask({ group });
      if (error) throw new Error(error);
      if (group === GROUPS[0]) console.log(`${browserName}: ${userAgent}`);
      for (const name of names.filter((each) => each.includes(values.grep))) {
        step = `${group}: ${name}`;
        server.reset();
        const { error } = await ask({ group, name });
        if (error) fail(error);
        else passed++;
      }
    }
  } catch (error) {
    fail(`${error.message}\n${browser.log()}`);
  } finally {
    await browser.close();
    server.close();
  }
  for (const url of browser.refused) console.log(`${browserName}: kept from reaching ${url}`);
  console.log(`${browserName}: ${passed} passed, ${failed} failed`);
  return passed > 0 && failed === 0;
}

const chosen = positionals.length > 0 ? positionals : Object.keys(BROWSERS);
if (!chosen.every((name) => Object.hasOwn(BROWSERS, name))) {
  console.error(`The browsers are: ${Object.keys(BROWSERS).join(', ')}`);
  process.exit(2);
}
// An ordinary exit ends the browser too.
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));
for (const name of chosen) if (!(await runIn(name))) process.exitCode = 1;
