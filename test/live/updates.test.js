import fs from 'node:fs';
import { setImmediate as nextTurn } from 'node:timers/promises';
import * as sass from 'sass-embedded';
import { expect, test } from 'vitest';
import { recordingLogger } from '../support/css.js';
import { createProject } from '../support/project.js';
import { connect, get } from '../support/request.js';
import { serveProject } from '../support/server.js';

/** A socket that holds every entry sheet among `files`, with its first versions cleared away. */
async function watchAll(files, options) {
  const project = createProject(files);
  const server = await serveProject(project, options);
  const client = await connect(server);
  const entries = Object.keys(files).filter((name) => /(^|\/)[^_/]+\.s?css$/.test(name));
  client.watch(...entries.map((name) => ({ as: 'sheet', path: `/${name}` })));
  await expect.poll(() => client.messages).not.toEqual([]);
  const first = client.messages.splice(0);
  return { project, server, client, first, latest: () => client.sheets().at(-1)?.css ?? '' };
}

test('a save recompiles the sheets that read the file, and sends those that changed', async () => {
  const compiled = [];
  const functions = { 'note($name)': ([name]) => (compiled.push(name.text), sass.sassNull) };
  const logger = recordingLogger();
  const { project, client } = await watchAll(
    {
      'a.scss': '@use "t"; a { color: t.$c; x: note(a) }',
      'b.scss': '@use "t"; b { top: 0; x: note(b) }',
      'c.scss': 'c { top: 0; x: note(c) }',
      '_t.scss': '$c: red;',
    },
    { sass: { functions }, logger },
  );
  compiled.length = 0;
  project.write('_t.scss', '\n$c: blue;');
  await expect
    .poll(client.sheets)
    .toMatchObject([{ id: 'app/a.scss', css: expect.stringContaining('blue') }]);
  expect(compiled.sort()).toEqual(['a', 'b']);
  await expect
    .poll(() => logger.lines.info)
    .toEqual([expect.stringMatching(/_t\.scss: updated 1 sheet in \d+ ms$/)]);
});

test.for([
  [
    'by rename',
    (file) => (fs.writeFileSync(`${file}~`, 'a { top: 1px }'), fs.renameSync(`${file}~`, file)),
  ],
  ['by moving the old file away', (file) => fs.renameSync(file, `${file}.bak`), true],
  ['by truncating', (file) => fs.truncateSync(file), true],
])('a save %s is one update, and never an empty sheet', async ([, begin, writesLater]) => {
  const { project, server, client, latest } = await watchAll({
    'a.scss': 'a { top: 0 }',
    'b.scss': '',
  });
  begin(project.path('a.scss'));
  if (writesLater) {
    // By the time this is answered, the server has seen the first half of the save.
    await get(server, '/b.scss');
    project.write('a.scss', 'a { top: 1px }');
  }
  await expect.poll(latest).toContain('1px');
  expect(client.sheets()).toHaveLength(1);
  expect(client.messages.flatMap(({ removed, faults }) => [...removed, ...faults])).toEqual([]);
});

test('a file that is really emptied does become an empty sheet', async () => {
  const { project, client } = await watchAll({ 'a.scss': 'a { top: 0 }' });
  project.write('a.scss', '');
  await expect.poll(client.sheets).toMatchObject([{ css: expect.not.stringContaining('top') }]);
});

test('an older compile that ends last does not win', async () => {
  let release;
  const functions = {
    'slow()': () => new Promise((resolve) => (release = () => resolve(new sass.SassNumber(1)))),
  };
  const { project, server, client, latest } = await watchAll(
    { 'a.scss': 'a { order: 0 }' },
    { sass: { functions } },
  );
  project.write('a.scss', 'a { order: slow() }');
  await expect.poll(() => release).toBeDefined();
  project.write('a.scss', 'a { order: 2 }');
  await expect.poll(latest).toContain('order: 2');
  release();
  project.write('b.scss', 'b { top: 0 }');
  await server.styles.compile('b.scss');
  expect((await server.styles.compile('a.scss')).css).toContain('order: 2');
  expect(client.sheets()).toHaveLength(1);
});

test('200 quick saves end on the last', async () => {
  const { project, latest } = await watchAll({
    'a.scss': '@use "t"; a { order: t.$n }',
    '_t.scss': '$n: 0;',
  });
  for (let n = 1; n <= 200; n++) {
    project.write('_t.scss', `$n: ${n};`);
    await nextTurn();
  }
  await expect.poll(latest).toContain('order: 200');
});

test('a sheet recovers when its missing partial appears, and when a broken one is mended', async () => {
  const { project, client, first, latest } = await watchAll({ 'a.scss': '@use "new/deep/b";' });
  expect(first.at(-1).faults).toMatchObject([
    { line: 1, message: expect.stringContaining('new/deep/b') },
  ]);
  project.write('new/deep/_b.scss', '@use "c"; b { top: c.$n }');
  project.write('new/deep/_c.scss', '$n: ;');
  await expect
    .poll(() => client.messages.at(-1)?.faults)
    .toMatchObject([{ file: expect.stringContaining('_c.scss') }]);
  project.write('new/deep/_c.scss', '$n: 3px;');
  await expect.poll(latest).toContain('3px');
  expect(client.messages.at(-1).faults).toEqual([]);
});

test('a new file that shadows the one found before is taken up', async () => {
  const { project, latest } = await watchAll({
    'a.scss': '@use "kit";',
    'node_modules/kit/_index.scss': 'a { top: 0 }',
  });
  project.write('_kit.scss', 'a { top: 5px }');
  await expect.poll(latest).toContain('5px');
});

test('a changed image changes the sheet', async () => {
  const { project, first, latest } = await watchAll({
    'a.css': 'a { b: url(i.png) }',
    'i.png': '1',
  });
  project.write('i.png', '2');
  await expect.poll(latest).toContain('/@styles/i.');
  expect(latest()).not.toBe(first[0].sheets[0].css);
});

test('a folder that is deleted and made again is still watched', async () => {
  const { project, client, latest } = await watchAll({ 'x/y/a.scss': 'a { order: 0 }' });
  project.remove('x');
  await expect
    .poll(() => client.messages.flatMap(({ removed }) => removed))
    .toEqual(['/x/y/a.scss']);
  for (const order of [1, 2, 3]) {
    if (order === 2) project.remove('x');
    project.write('x/y/a.scss', `a { order: ${order} }`);
    await expect.poll(latest).toContain(`order: ${order}`);
  }
});

test('after a branch switch rewrites 1,000 files, the page has what a fresh load gives', async () => {
  const names = Array.from({ length: 1000 }, (_, index) => `d${index % 20}/s${index}.scss`);
  const branch = (n) => names.map((name) => [name, `@use "../t"; a { order: ${n}; top: t.$n }`]);
  const project = createProject({ ...Object.fromEntries(branch(1)), '_t.scss': '$n: 1px;' });
  const client = await connect(await serveProject(project));
  for (const part of [names.slice(0, 500), names.slice(500)])
    client.watch(...part.map((name) => ({ as: 'sheet', path: `/${name}` })));
  await expect.poll(() => client.sheets().length).toBe(1000);
  for (const [index, [name, text]] of [...branch(2), ['_t.scss', '$n: 2px;']].entries()) {
    project.remove(name);
    project.write(name, text);
    if (index % 100 === 0) await nextTurn();
  }
  const held = () => [...new Map(client.sheets().map(({ id, css }) => [id, css])).values()];
  await expect
    .poll(() => held().filter((css) => /order: 2;\s+top: 2px/.test(css)).length)
    .toBe(1000);
});
