// What `sassThemes` costs: Bootstrap and 50 modules with one brand, and with three.
import fs from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { createFolder } from './app.js';
import { timeBuild, untilIdle } from './machine.js';
import { timeEdit } from './page.js';
import { median } from './report.js';
import { withApp } from './vite.js';

const BRANDS = { acme: ['#14795a', 10], bolt: ['#c2410c', 2], cove: ['#6d28d9', 18] };
const MODULES = 50;

/** The page has the last of `names` as its brand, and an edit changes that brand's radius. */
function createBrandedApp(names) {
  const files = Object.fromEntries(names.map((name) => [name, `src/_${name}.scss`]));
  const options = names.length > 1 ? { sassThemes: { files } } : {};
  const { write, ...app } = createFolder(`import styleroots from 'styleroots/vite';
    export default { plugins: [styleroots(${JSON.stringify(options)})] };`);
  const setRadius = (name, radius) =>
    write(files[name], `$primary: ${BRANDS[name][0]};\n$radius: ${radius}px;\n`);
  for (const name of names) setRadius(name, BRANDS[name][1]);
  write(
    'src/bootstrap.scss',
    `@use 'acme';
    @use 'bootstrap/scss/bootstrap' with ($primary: acme.$primary, $border-radius: acme.$radius);`,
  );
  const modules = Array.from({ length: MODULES }, (_, index) => `c${index}.module.scss`);
  for (const [index, name] of modules.entries())
    write(`src/${name}`, `@use 'acme';\n.root { color: acme.$primary; order: ${index} }`);
  const shown = names.at(-1);
  write(
    'src/main.js',
    `import './bootstrap.scss';
    ${modules.map((name, index) => `import c${index} from './${name}';`).join('\n')}
    document.documentElement.dataset.theme = '${shown}';
    document.body.innerHTML = '<button id="button" class="btn">Buy</button>';
    document.body.className = [${modules.map((_, index) => `c${index}.root`)}].join(' ');`,
  );
  let radius = BRANDS[shown][1];
  const styled = () => ({ ids: ['button'], property: 'borderRadius', value: `${radius}px` });
  const edit = () => (radius++, [styled(), () => setRadius(shown, radius)]);
  return { ...app, styled, edit };
}

function gzippedCss({ root }) {
  const folder = join(root, 'dist/assets');
  const files = fs.readdirSync(folder).filter((name) => name.endsWith('.css'));
  return files.reduce((sum, name) => sum + gzipSync(fs.readFileSync(join(folder, name))).length, 0);
}

async function measureRound(browser, names) {
  const app = createBrandedApp(names);
  try {
    await untilIdle();
    const result = { 'build, ms': await timeBuild(app), 'gzipped CSS, bytes': gzippedCss(app) };
    await withApp(browser, app, async (page, _server, open) => {
      await open();
      await untilIdle();
      result["save of a brand's file, ms"] = await timeEdit(page, app.edit());
    });
    return result;
  } finally {
    app.remove();
  }
}

/** Rows of a name, the median with one brand, the median with three, and their ratio. */
export async function measureThemes(browser, rounds) {
  const [one, three] = [[], []];
  for (let round = 0; round < rounds; round++) {
    one.push(await measureRound(browser, ['acme']));
    three.push(await measureRound(browser, Object.keys(BRANDS)));
  }
  return Object.keys(one[0]).map((name) => {
    const [first, second] = [one, three].map((results) =>
      median(results.map((each) => each[name])),
    );
    return [name, Math.round(first), Math.round(second), (second / first).toFixed(2)];
  });
}
