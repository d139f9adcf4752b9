// What other systems' watches do, played by a stand-in for `fs.watch`.
import { EventEmitter } from 'node:events';
import fs from 'node:fs';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { Watcher } from '../../src/server/store/watcher.ts';
import { recordingLogger } from '../support/css.js';
import { createProject } from '../support/project.js';
import { connect } from '../support/request.js';
import { serveProject } from '../support/server.js';

/** Returns the watches, as they are opened. `onOpen` is called for each. */
function fakeWatches(onOpen) {
  const watches = [];
  const spy = vi.spyOn(fs, 'watch').mockImplementation((folder, { recursive }, send) => {
    const watch = Object.assign(new EventEmitter(), { folder, recursive, send, close() {} });
    watches.push(watch);
    onOpen?.(watch);
    return watch;
  });
  onTestFinished(() => spy.mockRestore());
  return watches;
}

function watchOn(platform, names) {
  const project = createProject(Object.fromEntries(names.map((name) => [name, ''])));
  project.link('app/linked', project.path('kit'));
  const spy = vi.spyOn(process, 'platform', 'get').mockReturnValue(platform);
  onTestFinished(() => spy.mockRestore());
  const [watches, reported] = [fakeWatches(), []];
  const onEvent = (paths) => reported.push(...paths.map((each) => nameOf(each)));
  const nameOf = (file) => file.slice(project.root.length + 1);
  const watcher = new Watcher(project.path('app'), onEvent, expect.unreachable);
  onTestFinished(() => watcher.close());
  const add = (name) => watcher.add(project.path(name));
  names.forEach(add);
  const opened = () => watches.map(({ folder, recursive }) => [nameOf(folder), recursive]);
  const { send } = watches.find(({ folder }) => folder === project.path('app'));
  return { add, opened, send, reported };
}

describe.for(['win32', 'darwin'])('on %s', (platform) => {
  const FILES = ['app/src/look/a.scss', 'app/node_modules/kit/scss/b.scss'];

  test('no folder in the project or in a package has a watch of its own, unless it is a link', () => {
    const outside = ['node_modules/kit/scss/c.scss', 'kit/d.scss'];
    const { add, opened } = watchOn(platform, [...FILES, ...outside]);
    add('app/linked/e.scss');
    expect(opened()).toEqual([
      ['', false],
      ['app', true],
      ['node_modules', true],
      ['kit', false],
      ['app/linked', true],
    ]);
  });

  test.for([
    ['change', 'src/Look/a.scss', [FILES[0]]],
    ['rename', 'node_modules/kit', [FILES[1]]],
    ['rename', 'src/look/new.scss', ['app/src/look/']],
    ['rename', 'dist/look/a.scss', []],
    ['change', null, [FILES[0], 'app/src/look/', FILES[1]]],
  ])('%s of %s reports %j', ([event, name, expected]) => {
    const { add, send, reported } = watchOn(platform, FILES);
    add('app/src/look/');
    send(event, name);
    expect(reported).toEqual(expected);
  });
});

test('on macOS, all is looked at again after a new watch, which loses events', async () => {
  const { add, reported } = watchOn('darwin', ['app/a.scss']);
  await expect.poll(() => reported).toEqual(['app/a.scss']);
  add('kit/b.scss');
  await expect.poll(() => reported.slice(1)).toEqual(['app/a.scss', 'kit/b.scss']);
});

const failure = (code) => Object.assign(new Error(code), { code });

test.for([
  ['EMFILE', (watch) => setImmediate(() => watch.emit('error', failure('EMFILE')))],
  [
    'ENOSPC',
    () => {
      throw failure('ENOSPC');
    },
  ],
])(
  '%s from every watch gives one warning and no busy loop, and saves show',
  async ([code, fail]) => {
    const watches = fakeWatches(fail);
    const [project, logger] = [createProject({ 'a.css': 'a { order: 1 }' }), recordingLogger()];
    const started = performance.now();
    const client = await connect(await serveProject(project, { logger }));
    client.watch({ as: 'sheet', path: '/a.css' });
    await expect.poll(() => client.sheets().at(-1)?.css).toContain('order: 1');
    project.write('a.css', 'a { order: 2 }');
    await expect.poll(() => client.sheets().at(-1).css).toContain('order: 2');
    expect(logger.lines.warn).toEqual([expect.stringContaining(code)]);
    const tries = watches.filter(({ folder }) => folder === project.root).length;
    expect(tries).toBeLessThanOrEqual(2 + (performance.now() - started) / 1000);
  },
);
