import { originalPositionFor, TraceMap } from '@jridgewell/trace-mapping';
import { expect, test } from 'vitest';
import { expectStyle, forbidReload, styleOf } from '../../support/browser.js';
import { BLUE, countRules, createApp, html, openApp, RED, startDev } from '../support.js';

const sheetRequests = (page) =>
  page.evaluate(() =>
    performance
      .getEntriesByType('resource')
      .flatMap(({ name }) => /\w+(?=_s?css\.mjs)/.exec(name) ?? []),
  );

test('last imports cost no request, and earlier ones still apply before what follows them', async () => {
  const project = createApp({
    'index.html': html('<p id="a"></p>'),
    'early.css': '#a { top: 1px; color: blue }',
    'reader.js': `const { top, color } = getComputedStyle(document.querySelector('#a')); window.seen = [top, color];`,
    'late.css': '#a { top: 2px }',
    'last.module.scss': '#x, .a { left: 0 } :global(#a) { color: red }',
    'main.js': `window.names = [classes.a, a];
      import './early.css'; import './reader.js'; import './late.css';
      import classes, { a } from './last.module.scss'`,
  });
  const page = await openApp('dev', project);
  expect(await page.evaluate(() => window.seen)).toEqual(['1px', BLUE]);
  expect([await styleOf(page, '#a', 'top'), await styleOf(page, '#a')]).toEqual(['2px', RED]);
  expect(await page.evaluate(() => window.names)).toEqual(
    Array(2).fill(expect.stringMatching(/^_a_/)),
  );
  expect(await sheetRequests(page)).toEqual(['early']);
});

test('a sheet with two importers applies once, and both get its new names', async () => {
  const user = (name) =>
    `import classes from './a.module.css'; window.${name} = Object.keys(classes); import.meta.hot.accept();`;
  const project = createApp({
    'index.html': html(),
    'a.module.css': '.a { top: 0 }',
    'first.js': user('first'),
    'second.js': user('second'),
    'main.js': `import './first.js'; import './second.js';`,
  });
  const page = await openApp('dev', project);
  const expectNoReload = await forbidReload(page);
  project.write('a.module.css', '.a { top: 0 } .b { top: 0 }');
  await expect
    .poll(() => page.evaluate(() => [...window.first, ...window.second].join('')))
    .toBe('abab');
  expect(await countRules(page, /_a_/)).toBe(1);
  await expectNoReload();
});

test('an importer that runs again does not bring back older CSS', async () => {
  const project = createApp({
    'index.html': html('<p id="a"></p>'),
    'a.css': '#a { color: red }',
    'value.js': 'export default 1;',
    'main.js': `import value from './value.js'; import './a.css';
      window.seen = [value, getComputedStyle(document.querySelector('#a')).color]; import.meta.hot.accept();`,
  });
  const page = await openApp('dev', project);
  project.replace('a.css', 'red', 'blue');
  await expectStyle(page, '#a').toBe(BLUE);
  project.write('value.js', 'export default 2;');
  await expect.poll(() => page.evaluate(() => window.seen)).toEqual([2, BLUE]);
});

test('a name that does not exist is still an error', async () => {
  const project = createApp({
    'index.html': html(),
    'a.module.css': '.a { top: 0 }',
    'main.js': `import { missing } from './a.module.css'; console.log(missing);`,
  });
  const page = await openApp('dev', project);
  await expect.poll(() => page.errors).toEqual([expect.stringContaining("export named 'missing'")]);
});

test('the importer’s source map stays right', async () => {
  const project = createApp({
    'a.css': 'a { top: 0 }',
    'main.ts': `import './a.css';\n\nconsole.log(1 as number);`,
  });
  const { server } = await startDev(project);
  const { code, map } = await server.environments.client.transformRequest('/main.ts');
  const lines = code.split('\n');
  const line = lines.findIndex((each) => each.includes('console.log'));
  expect(code).toContain('top: 0');
  const position = { line: line + 1, column: lines[line].indexOf('console') };
  expect(originalPositionFor(new TraceMap(map), position)).toMatchObject({ line: 3, column: 0 });
});
