// The browser runtime, against a <style> in each root.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { CHECKOUT } from './app.js';
import { untilIdle } from './machine.js';
import { median } from './report.js';

const read = (file) => readFileSync(join(CHECKOUT, file), 'utf8');

async function inShadowRoots([source, css, usesRuntime]) {
  const { sheetFromText } = await import(
    URL.createObjectURL(new Blob([source], { type: 'text/javascript' }))
  );
  const roots = Array.from({ length: 100 }, () => {
    const root = document.body
      .appendChild(document.createElement('div'))
      .attachShadow({ mode: 'open' });
    root.innerHTML = '<button class="btn btn-primary">Save</button>';
    return root;
  });
  const time = async (top, apply) => {
    const text = `${css}\n.btn { top: ${top} }`;
    const startedAt = performance.now();
    await apply(text);
    if (roots.some((root) => getComputedStyle(root.firstChild).top !== top))
      throw new Error('Not styled');
    return performance.now() - startedAt;
  };
  const mount = await time('1px', (text) => {
    const sheet = usesRuntime && sheetFromText('bootstrap', text);
    for (const root of roots) {
      if (sheet) sheet.attach(root);
      else root.append(Object.assign(document.createElement('style'), { textContent: text }));
    }
  });
  const update = await time('2px', (text) => {
    if (usesRuntime) sheetFromText('bootstrap', text);
    else for (const root of roots) root.lastChild.textContent = text;
  });
  return { mount, update };
}

async function manySheets([source, count, isShadow]) {
  const { sheetFromText } = await import(
    URL.createObjectURL(new Blob([source], { type: 'text/javascript' }))
  );
  const root = isShadow ? document.body.attachShadow({ mode: 'open' }) : document;
  const element = (root.body ?? root).appendChild(document.createElement('p'));
  const startedAt = performance.now();
  for (let index = 1; index <= count; index++)
    sheetFromText(`s${index}`, `p { top: ${index}px }`).attach(root);
  await Promise.resolve();
  if (getComputedStyle(element).top !== `${count}px`) throw new Error('Not styled');
  return { add: performance.now() - startedAt };
}

export async function measureRuntime(browser, rounds) {
  const source = read('dist/browser/client.js');
  const css = read('node_modules/bootstrap/dist/css/bootstrap.css');
  const run = async (scenario, values) => {
    const results = [];
    for (let round = 0; round < rounds; round++) {
      const page = await browser.newPage();
      await untilIdle();
      results.push(await page.evaluate(scenario, [source, ...values]).finally(() => page.close()));
    }
    return (key) => median(results.map((each) => each[key]));
  };
  const row = (name, a, b) => [
    name,
    `${Math.round(a)} ms`,
    `${Math.round(b)} ms`,
    (b / a).toFixed(1),
  ];

  const [ours, plain] = [
    await run(inShadowRoots, [css, true]),
    await run(inShadowRoots, [css, false]),
  ];
  const rows = ['mount', 'update'].map((key) =>
    row(
      `${key} Bootstrap in 100 shadow roots: the runtime, a \`<style>\` in each`,
      ours(key),
      plain(key),
    ),
  );
  for (const isShadow of [false, true]) {
    const [few, many] = [
      await run(manySheets, [500, isShadow]),
      await run(manySheets, [2000, isShadow]),
    ];
    rows.push(
      row(
        `add to ${isShadow ? 'a shadow root' : 'the document'}: 500 sheets, 2,000 sheets`,
        few('add'),
        many('add'),
      ),
    );
  }
  return rows;
}
