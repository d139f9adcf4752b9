import fs from 'node:fs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { createProject } from '../support/project.js';
import { connect } from '../support/request.js';
import { createStyles, serveProject } from '../support/server.js';

test('an upgraded package is seen with no watcher', async () => {
  const project = createProject({
    'a.scss': '@use "kit"; a { order: kit.$n }',
    'node_modules/kit/_index.scss': '$n: 1;',
  });
  const styles = createStyles(project);
  await styles.compile('a.scss');
  project.write('node_modules/kit/_index.scss', '$n: 2;');
  expect((await styles.compile('a.scss')).css).toContain('order: 2');
});

test('a partial that only another sheet had read is not taken from memory', async () => {
  const use = '@use "t"; a { order: t.$n }';
  const project = createProject({ 'a.scss': use, 'b.scss': use, '_t.scss': '$n: 1;' });
  const styles = createStyles(project);
  await styles.compile('a.scss');
  project.write('_t.scss', '$n: 2;');
  expect((await styles.compile('b.scss')).css).toContain('order: 2');
});

test('two saves of one length are told apart on a disk with coarse times', async () => {
  const project = createProject({ 'a.css': 'a { order: 1 }' });
  const { statSync } = fs;
  const tick = Math.floor(Date.now() / 1000) * 1000 - 1000;
  const clock = vi.spyOn(Date, 'now').mockReturnValue(tick + 1500);
  const disk = vi.spyOn(fs, 'statSync').mockImplementation((...args) => {
    const stats = statSync(...args);
    return stats && Object.assign(stats, { mtimeMs: tick, ctimeMs: tick });
  });
  onTestFinished(() => [clock, disk].forEach((each) => each.mockRestore()));
  const styles = createStyles(project);
  await styles.compile('a.css');
  project.write('a.css', 'a { order: 2 }');
  expect((await styles.compile('a.css')).css).toContain('order: 2');
});

test('poll sees saves, new files and deletions where no events come', async () => {
  const silence = vi.spyOn(fs, 'watch').mockReturnValue({ on() {}, close() {} });
  onTestFinished(() => silence.mockRestore());
  const project = createProject({ 'a.scss': '@use "t"; a { order: t.$n }' });
  const client = await connect(await serveProject(project, { poll: 20 }));
  client.watch({ as: 'sheet', path: '/a.scss' });
  await expect.poll(() => client.messages.at(-1)?.faults).toHaveLength(1);
  for (const n of [1, 2]) {
    project.write('_t.scss', `$n: ${n};`);
    await expect.poll(() => client.sheets().at(-1)?.css).toContain(`order: ${n}`);
  }
  project.remove('a.scss');
  await expect.poll(() => client.messages.at(-1).removed).toEqual(['/a.scss']);
  expect(silence).toHaveBeenCalled();
});
