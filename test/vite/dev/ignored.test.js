// `server.watch.ignored`, compared with Vite alone.
import { once } from 'node:events';
import { expect, test } from 'vitest';
import { ignoreMatcher } from '../../../src/server/store/ignored.ts';
import { expectStyle, styleOf } from '../../support/browser.js';
import { createProject } from '../../support/project.js';
import { createApp, html, openApp, startDev } from '../support.js';

test.for([
  ['with the plugin', {}],
  ['with Vite alone', false],
])('%s, a save of an ignored file shows only once its sheet is saved', async ([, options]) => {
  const project = createApp({
    'index.html': html('<p>a</p>'),
    'main.js': 'import "./made/a.css"; import "./b.scss"; import "./c.css"',
    'made/a.css': 'p { order: 1 }',
    'made/_t.scss': '$n: 1;',
    'b.scss': '@use "made/t"; p { z-index: t.$n }',
    'c.css': 'p { flex-grow: 1 }',
  });
  const server = { watch: { ignored: '**/made/**' } };
  const page = await openApp('dev', project, { options, server });
  await expectStyle(page, 'p', 'z-index').toBe('1');
  project.write('made/a.css', 'p { order: 2 }');
  project.write('made/_t.scss', '$n: 2;');
  await page.save('c.css', 'p { flex-grow: 2 }');
  await expectStyle(page, 'p', 'flex-grow').toBe('2');
  expect(await styleOf(page, 'p', 'z-index')).toBe('1');

  await page.save('b.scss', '@use "made/t"; p { z-index: t.$n * 10 }');
  await expectStyle(page, 'p', 'z-index').toBe('20');
  expect(await styleOf(page, 'p', 'order')).toBe('1');
});

const FILES = ['a.css', 'made/b.css', 'made/deep/c.scss', 'made-too/d.css', '.hidden/e.scss'];

test.for([
  ['a glob', () => ({ ignored: '**/*.scss' })],
  ["a glob for a folder's name", () => ({ ignored: ['**/made'] })],
  ["a folder's path", (root) => ({ ignored: `${root}/made` })],
  ['a relative path', () => ({ ignored: 'made' })],
  ['a path from cwd', (cwd) => ({ ignored: 'made/deep', cwd })],
  ['an exception', () => ({ ignored: ['**/*.css', '!**/made/*.css'] })],
  ['an exception in an ignored folder', () => ({ ignored: ['**/made/**', '!**/b.css'] })],
  ['a regular expression', () => ({ ignored: [/deep$/] })],
  ['a function', () => ({ ignored: (file) => file.endsWith('/made') })],
  [
    'a function of stats',
    () => ({ ignored: (file, stats) => stats?.isFile() && /made/.test(file) }),
  ],
])("%s leaves out the files that Vite's watcher leaves out", async ([, watchFor]) => {
  const project = createProject(Object.fromEntries(FILES.map((name) => [name, ''])));
  const watch = watchFor(project.root);
  let ready;
  const configureServer = ({ watcher }) => void (ready = once(watcher, 'ready'));
  const { server } = await startDev(project, {
    options: false,
    plugins: [{ name: 'ready', configureServer }],
    server: { watch, middlewareMode: true, ws: false },
    // A path that is missing makes the watcher say too early that it is ready.
    envDir: false,
    publicDir: false,
  });
  await ready;
  const watched = Object.entries(server.watcher.getWatched()).flatMap(([folder, names]) =>
    names.map((name) => (watch.cwd ? project.path(`${folder}/${name}`) : `${folder}/${name}`)),
  );
  const isIgnored = ignoreMatcher(watch, project.root);
  expect(FILES.filter((name) => !isIgnored(project.path(name)))).toEqual(
    FILES.filter((name) => watched.includes(project.path(name))),
  );
});

test("a rule may spell the root as Vite's config does", () => {
  const isIgnored = ignoreMatcher({ ignored: '/link/made', root: '/link' }, '/real');
  expect(['/real/made/a.css', '/real/a.css'].map(isIgnored)).toEqual([true, false]);
});
