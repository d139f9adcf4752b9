// What a save does on the dev server.
import { expect, test } from 'vitest';
import { expectStyle, forbidReload, openPage, styleOf } from '../../support/browser.js';
import { BLACK, BLUE, createApp, GREEN, html, openApp, RED, startDev } from '../support.js';

const runsOf = (page) => page.evaluate(() => window.runs);
const overlayText = (page) =>
  page.evaluate(() => document.querySelector('vite-error-overlay')?.shadowRoot.textContent);

test('an edit that keeps the names runs no JavaScript, and reaches every root', async () => {
  const project = createApp({
    'index.html': html('<p id="a"></p><div id="host"></div>'),
    '_tokens.scss': '$c: red;',
    'base.module.scss': '.base { top: 1px }',
    'a.module.scss':
      '@use "tokens"; .a { composes: base from "./base.module.scss"; color: tokens.$c }',
    'main.js': `import { styleRoots } from 'styleroots/client'; import { a } from './a.module.scss';
      window.runs = (window.runs ?? 0) + 1;
      document.querySelector('#a').className = a;
      const root = document.querySelector('#host').attachShadow({ mode: 'open' });
      root.innerHTML = \`<p id="inside" class="\${a}"></p>\`;
      styleRoots.add(root);`,
  });
  const page = await openApp('dev', project);
  await expectStyle(page, '#inside').toBe(RED);
  const expectNoReload = await forbidReload(page);
  project.write('_tokens.scss', '$c: blue;');
  project.write('base.module.scss', '.base { top: 2px }');
  for (const id of ['#a', '#inside']) {
    await expectStyle(page, id).toBe(BLUE);
    await expectStyle(page, id, 'top').toBe('2px');
  }
  await expectNoReload();
  expect(await runsOf(page)).toBe(1);

  await page.reload();
  expect([await styleOf(page, '#a'), await styleOf(page, '#a', 'top')]).toEqual([BLUE, '2px']);
});

test('importers update when a name, a value or an inline string changes', async () => {
  const project = createApp({
    'index.html': html('<p id="a"></p>'),
    'a.module.scss': '.a { color: red } :export { gap: 1px }',
    'b.scss': 'b { top: 1px }',
    'main.js': `import classes from './a.module.scss'; import text from './b.scss?inline';
      document.querySelector('#a').className = classes.b ?? classes.a;
      window.seen = classes.gap + text;
      import.meta.hot.accept();`,
  });
  const page = await openApp('dev', project);
  await expectStyle(page, '#a').toBe(RED);
  const expectNoReload = await forbidReload(page);
  project.replace('a.module.scss', '.a {', '.b { color: blue } .a {');
  await expectStyle(page, '#a').toBe(BLUE);
  project.replace('a.module.scss', '1px', '5px');
  await expect.poll(() => page.evaluate(() => window.seen)).toMatch(/^5px/);
  project.replace('b.scss', '1px', '9px');
  await expect.poll(() => page.evaluate(() => window.seen)).toContain('9px');
  await expectNoReload();
});

test('a removed import takes its sheet along, and gets its place back', async () => {
  const main = (imports) =>
    `${imports.map((name) => `import './${name}.css';`).join('')} import.meta.hot.accept();`;
  const project = createApp({
    'index.html': html('<p id="a"></p>'),
    'first.css': '#a { color: red; top: 1px }',
    'second.css': '#a { color: blue }',
    'main.js': main(['first', 'second']),
  });
  const page = await openApp('dev', project);
  await expectStyle(page, '#a', 'top').toBe('1px');
  const expectNoReload = await forbidReload(page);
  await page.save('main.js', main(['second']));
  await expectStyle(page, '#a', 'top').toBe('auto');
  await page.save('main.js', main(['first', 'second']));
  await expectStyle(page, '#a', 'top').toBe('1px');
  await expectStyle(page, '#a').toBe(BLUE);
  await page.save('main.js', main(['second', 'first']));
  await expectStyle(page, '#a').toBe(RED);
  project.remove('first.css');
  await expectStyle(page, '#a').toBe(BLUE);
  await expectNoReload();
});

test('links, ?url, ?sheet and Less update in place', async () => {
  const project = createApp(
    {
      'index.html': html(
        'abcde'.replace(/./g, '<p id="$&"></p>'),
        '<link rel="stylesheet" href="/a.scss"><link rel="stylesheet" href="e.less" media="screen">',
      ),
      ...Object.fromEntries(
        ['a.scss', 'b.scss', 'c.scss', 'part.less', 'e.less'].map((name, index) => [
          name,
          `#${'abcde'[index]} { color: red }`,
        ]),
      ),
      'd.less': '@import "./part.less";',
      'main.js': `import url from './b.scss?url'; import sheet from './c.scss?sheet'; import './d.less';
        document.head.append(Object.assign(document.createElement('link'), { rel: 'stylesheet', href: url }));
        sheet.attach();`,
    },
    ['less'],
  );
  const page = await openApp('dev', project);
  for (const id of 'abcde') await expectStyle(page, `#${id}`).toBe(RED);
  const expectNoReload = await forbidReload(page);
  for (const name of ['a.scss', 'b.scss', 'c.scss', 'part.less', 'e.less'])
    project.replace(name, 'red', 'blue');
  for (const id of 'abcde') await expectStyle(page, `#${id}`).toBe(BLUE);
  await expectNoReload();
});

test('a page from another server has its link updated by Vite’s client alone', async () => {
  const project = createApp({
    'public/page.html': html(
      '<p id="a"></p>',
      '<link rel="stylesheet" href="/a.scss">',
      '/@vite/client',
    ),
    'a.scss': '#a { color: red }',
  });
  const { url, server } = await startDev(project);
  const page = await openPage(`${url}page.html`);
  await expectStyle(page, '#a').toBe(RED);
  await expect.poll(() => server.ws.clients.size).toBe(1);
  project.replace('a.scss', 'red', 'blue');
  await expectStyle(page, '#a').toBe(BLUE);
});

test('a broken save keeps the CSS and shows the overlay, until it is mended', async () => {
  const project = createApp({
    'index.html': html('<p id="a"></p>'),
    '_part.scss': '#a { color: red }',
    'a.scss': '@use "part";',
    'main.js': `import './a.scss';`,
  });
  const logs = [];
  const page = await openApp('dev', project, { logs });
  await expectStyle(page, '#a').toBe(RED);
  project.write('_part.scss', '#a {\n  color: $missing }');
  await expect.poll(() => overlayText(page)).toMatch(/Undefined variable[^]*_part\.scss:2:10/);
  expect(await styleOf(page, '#a')).toBe(RED);
  expect(logs.filter((each) => each.includes('_part.scss:2:10'))).toHaveLength(1);

  await page.reload();
  await expect.poll(() => overlayText(page)).toContain('Undefined variable');
  expect(await styleOf(page, '#a')).toBe(RED);
  const expectNoReload = await forbidReload(page);
  project.write('_part.scss', '#a { color: green }');
  await expectStyle(page, '#a').toBe(GREEN);
  await expect.poll(() => overlayText(page)).toBeUndefined();
  await expectNoReload();
});

test('a sheet that is broken from the start names its place, and the page recovers', async () => {
  const project = createApp({
    'index.html': html('<p id="a"></p>'),
    'a.module.css': '.a {\n  composes: b from "./b.css";\n}',
    'main.js': `import { a } from './a.module.css'; document.querySelector('#a').className = a;`,
  });
  const page = await openApp('dev', project);
  await expect
    .poll(() => overlayText(page))
    .toMatch(/a\.module\.css:2:3.*Cannot find "\.\/b\.css"/);
  expect(await styleOf(page, '#a')).toBe(BLACK);
  project.write('b.css', '.b { color: green }');
  await expectStyle(page, '#a').toBe(GREEN);
});

test('a virtual stylesheet updates when its plugin reloads it', async () => {
  const project = createApp({
    'index.html': html('<p id="a"></p>'),
    'main.js': `import 'virtual:a.css';`,
  });
  let color = 'red';
  const id = '\0virtual:a.css';
  const plugin = {
    name: 'virtual',
    resolveId: (name) => (name === 'virtual:a.css' ? id : null),
    load: (name) => (name === id ? `#a { color: ${color} }` : null),
  };
  const { url, server } = await startDev(project, { plugins: [plugin] });
  const page = await openPage(url);
  await expectStyle(page, '#a').toBe(RED);
  const expectNoReload = await forbidReload(page);
  await expect.poll(() => server.ws.clients.size).toBe(1);
  color = 'blue';
  const { client } = server.environments;
  await client.reloadModule(client.moduleGraph.getModuleById(id));
  await expectStyle(page, '#a').toBe(BLUE);
  await expectNoReload();
});
