// What import order costs a large app: lazy routes that share a chunk of components.
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { preview } from 'vite';
import { createFolder } from './app.js';
import { measureBuild, startDevServer, untilIdle } from './machine.js';
import { median } from './report.js';
import { cpuOf } from './resident.js';

const SIZES = [300, 3000];
const COMPARED = ['vite', 'styleroots'];
const range = (length) => Array.from({ length }, (_, index) => index);
const sheet = (name) =>
  `@use "/tokens";\n.${name} { color: tokens.$color; &:hover { padding: tokens.$gap * 2 } }`;
const tokens = (color) => `$color: ${color}; $gap: 4px;`;

/** Half of the modules are scripts, and each has a sheet. A fifth of those are routes, and a fifth are shared. */
function filesOf(modules) {
  const routes = modules / 10;
  const files = {
    '_tokens.scss': tokens('red'),
    'index.html': '<!doctype html><body><script type="module" src="/main.js"></script>',
    'main.js': `const routes = [${range(routes).map((n) => `() => import('./routes/r${n}.js')`)}];
      routes.at(location.hash.slice(1))().then((route) => (document.body.innerHTML = route.default));`,
  };
  const add = (folder, name, children = []) => {
    const imports = children.map((path, index) => `import c${index} from '../${path}.js';`);
    const content = children.map((_, index) => `\${c${index}}`).join('');
    files[`${folder}/${name}.scss`] = sheet(name);
    files[`${folder}/${name}.js`] = `${imports.join('')}import './${name}.scss';
      export default \`<div class="${name}">${content}</div>\`;`;
    return `${folder}/${name}`;
  };
  for (const n of range(routes)) {
    const own = range(3).map((part) => add('parts', `p${n}-${part}`));
    add('routes', `r${n}`, ['shared/s0', ...(n > 0 ? [`shared/s${n}`] : []), ...own]);
    add('shared', `s${n}`);
  }
  return files;
}

function createRoutesApp(modules, contender) {
  const app = createFolder(`import styleroots from 'styleroots/vite';
    export default {
      plugins: [${contender === 'styleroots' ? 'styleroots()' : ''}],
      build: { rolldownOptions: { output: { manualChunks: (id) => (id.includes('/shared/') ? 'shared' : null) } } },
    };`);
  for (const [name, text] of Object.entries(filesOf(modules))) app.write(name, text);
  return app;
}

const whenColored = (page, color) =>
  page.waitForFunction(
    (wanted) =>
      document.querySelector('div') &&
      getComputedStyle(document.querySelector('div')).color === wanted,
    color,
    { timeout: 120_000 },
  );

/** The CPU time that a server has used, once it has used none for a second. */
async function cpuWhenIdle(pid) {
  for (let before; before !== cpuOf(pid); await sleep(1000)) before = cpuOf(pid);
  return cpuOf(pid);
}

async function measureDev(page, app) {
  await untilIdle();
  const server = await startDevServer(app);
  try {
    await page.goto(`${server.url}#-1`);
    await whenColored(page, 'rgb(255, 0, 0)');
    const atStart = await cpuWhenIdle(server.pid);
    app.write('_tokens.scss', tokens('blue'));
    await whenColored(page, 'rgb(0, 0, 255)');
    return {
      'development, last route: CPU until idle, ms': atStart,
      'then a token edit: CPU, ms': (await cpuWhenIdle(server.pid)) - atStart,
    };
  } finally {
    await server.stop();
  }
}

async function measureBuilt(page, app) {
  await untilIdle();
  app.clearCaches();
  const { time, peak } = await measureBuild(app);
  const server = await preview({
    root: app.root,
    configFile: false,
    logLevel: 'error',
    preview: { host: '127.0.0.1' },
  });
  await page.goto(`${server.resolvedUrls.local[0]}#0`);
  await whenColored(page, 'rgb(0, 0, 255)');
  const requests = await page.locator('link[rel=stylesheet]').count();
  await server.close();
  const assets = join(app.root, 'dist/assets');
  const entry = readdirSync(assets).find((name) => /^index-.*\.js$/.test(name));
  return {
    'CSS requests of the first route': requests,
    'entry script, bytes': statSync(join(assets, entry)).size,
    'build, ms': time,
    'build, peak MB': peak,
  };
}

/** Rows of the size, the figure, and its median with Vite alone and with styleroots. */
export async function measureRoutes(browser, rounds, sizes = SIZES) {
  const rows = [];
  for (const modules of sizes) {
    const results = COMPARED.map(() => []);
    for (let round = 0; round < rounds; round++) {
      for (const [index, contender] of COMPARED.entries()) {
        const [app, page] = [createRoutesApp(modules, contender), await browser.newPage()];
        try {
          results[index].push({
            ...(await measureDev(page, app)),
            ...(await measureBuilt(page, app)),
          });
        } finally {
          await page.close();
          app.remove();
        }
      }
    }
    for (const figure of Object.keys(results[0][0]))
      rows.push([
        modules,
        figure,
        ...results.map((each) => Math.round(median(each.map((one) => one[figure])))),
      ]);
  }
  return rows;
}
