// Widgets: many that have one large sheet, and one that gets its rules from a CSS-in-JS library.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { CHECKOUT } from './app.js';
import { untilIdle } from './machine.js';
import { median } from './report.js';

const read = (file) => readFileSync(join(CHECKOUT, file), 'utf8');

/** Runs in the page: loads the two bundles as the middleware serves them. */
async function load([client, widget]) {
  const urlOf = (code) => URL.createObjectURL(new Blob([code], { type: 'text/javascript' }));
  const clientUrl = urlOf(client);
  const { sheetFromText } = await import(clientUrl);
  const { createWidget } = await import(urlOf(widget.replaceAll('./client.js', clientUrl)));
  window.addWidget = (css) =>
    createWidget(document.body.appendChild(document.createElement('div')), {
      sheets: [sheetFromText('sheet', css)],
    });
}

async function manyWidgets([count, css]) {
  const startedAt = performance.now();
  const widgets = Array.from({ length: count }, () => window.addWidget(css));
  for (const { container } of widgets) container.innerHTML = '<button class="btn">Save</button>';
  await Promise.all(widgets.map(({ ready }) => ready));
  if (
    widgets.some(({ container }) => getComputedStyle(container.firstChild).paddingLeft !== '12px')
  )
    throw new Error('Not styled');
  return performance.now() - startedAt;
}

async function manyRules([count, way]) {
  const { container, head } = window.addWidget('');
  const addStyle = () => head.appendChild(document.createElement('style'));
  const shared = addStyle();
  const add = {
    'a `<style>` each': (rule) => addStyle().append(rule),
    'text in one `<style>`': (rule) => shared.append(rule),
    '`insertRule`': (rule) => shared.sheet.insertRule(rule, shared.sheet.cssRules.length),
  }[way];
  const startedAt = performance.now();
  for (let index = 1; index <= count; index++) {
    add(`.r${index}{top:${index}rem;color:var(--c${index % 50})}`);
    await Promise.resolve();
  }
  container.className = `r${count}`;
  if (getComputedStyle(container).top !== `${count * 16}px`) throw new Error('Not styled');
  return performance.now() - startedAt;
}

/** Rows like those of `measureRuntime`: what is compared, two times, and their ratio. */
export async function measureWidgets(browser, rounds) {
  const bundles = ['client', 'widget'].map((name) => read(`dist/browser/${name}.js`));
  async function time(scenario, values) {
    const times = [];
    for (let round = 0; round < rounds; round++) {
      const page = await browser.newPage();
      await page.evaluate(load, bundles);
      await untilIdle();
      times.push(await page.evaluate(scenario, values).finally(() => page.close()));
    }
    return median(times);
  }
  async function row(name, scenario, counts, value) {
    const [few, many] = [
      await time(scenario, [counts[0], value]),
      await time(scenario, [counts[1], value]),
    ];
    return [name, `${Math.round(few)} ms`, `${Math.round(many)} ms`, (many / few).toFixed(1)];
  }

  const bootstrap = read('node_modules/bootstrap/dist/css/bootstrap.css');
  const rows = [
    await row('mount Bootstrap in 1 widget, 100 widgets', manyWidgets, [1, 100], bootstrap),
  ];
  for (const way of ['a `<style>` each', 'text in one `<style>`', '`insertRule`'])
    rows.push(
      await row(`add to a widget by ${way}: 500 rules, 2,000 rules`, manyRules, [500, 2000], way),
    );
  return rows;
}
