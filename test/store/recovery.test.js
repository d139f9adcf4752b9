import { readFileSync } from 'node:fs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { CacheFolder } from '../../src/server/store/cache-folder.ts';
import { countSassRuns } from '../support/batches.js';
import { recordingLogger } from '../support/css.js';
import { createProject } from '../support/project.js';
import { createStyles } from '../support/server.js';

function stubEnv(name, value) {
  vi.stubEnv(name, value);
  onTestFinished(() => vi.unstubAllEnvs());
}

/** Starts a server with a disk cache, compiles sheets, and closes it. */
async function compileOnce(project, options, names = ['a.scss']) {
  const styles = createStyles(project, { cacheDir: project.path('cache'), ...options });
  const sheets = await Promise.all(names.map(styles.compile));
  await styles.close();
  return sheets[0].css;
}

const importerOf = (read) => ({
  canonicalize: (url) => (url === 'my:data' ? new URL(url) : null),
  load: () => ({ contents: read(), syntax: 'scss' }),
});

test.for([
  [
    'a PostCSS plugin',
    'a { top: 0 }',
    (read) => ({
      postcss: { plugins: [{ postcssPlugin: 'p', Once: (root) => void root.append(read()) }] },
    }),
  ],
  ['a Sass importer', '@use "my:data";', (read) => ({ sass: { importers: [importerOf(read)] } })],
  ['additionalData', '', (read) => ({ sass: { additionalData: read } })],
])('%s fails on a file of its own, which is then mended', async ([, source, optionsOf]) => {
  // It throws on the first, and passes on the second, which is not CSS.
  for (const broken of ['{', '"b {"']) {
    const project = createProject({ 'a.scss': source, 'data.json': broken });
    const read = () => JSON.parse(readFileSync(project.path('data.json'), 'utf8'));
    const styles = createStyles(project, optionsOf(read));
    await expect(styles.compile('a.scss')).rejects.toMatchObject({ name: 'StyleError' });
    project.write('data.json', '"b { top: 1px }"');
    expect((await styles.compile('a.scss')).css).toContain('top: 1px');
  }
});

test('a failure whose inputs are all known is kept', async () => {
  const styles = createStyles(createProject({ 'a.scss': 'a { top: $none }' }));
  await expect(styles.compile('a.scss')).rejects.toThrow('Undefined');
  const takeRuns = countSassRuns();
  await expect(styles.compile('a.scss')).rejects.toThrow('Undefined');
  expect(takeRuns()).toBe(0);
});

test.for([
  ['an importer', '@use "my:data";', (text) => ({ importers: [importerOf(() => text)] })],
  ['an additionalData function', '', (text) => ({ additionalData: () => text })],
])('a restart compiles only if %s says something new', async ([, source, optionsOf]) => {
  const project = createProject({ 'a.scss': source });
  const takeRuns = countSassRuns();
  const start = async (top) => {
    const css = await compileOnce(project, { sass: optionsOf(`a { top: ${top} }`) });
    return [/\d/.exec(css)[0], takeRuns()].join();
  };
  expect([await start(1), await start(1), await start(2)]).toEqual(['1,1', '1,0', '2,1']);
});

test('SASS_PATH may change between runs', async () => {
  const project = createProject({
    'a.scss': '@use "look";',
    'one/_look.scss': 'a { top: 1px }',
    'two/_look.scss': 'a { top: 2px }',
  });
  stubEnv('SASS_PATH', project.path('one'));
  expect(await compileOnce(project)).toContain('1px');
  stubEnv('SASS_PATH', project.path('two'));
  expect(await compileOnce(project)).toContain('2px');
});

test('a write that fails in passing does not turn the disk cache off', async () => {
  const write = vi.spyOn(CacheFolder.prototype, 'write');
  onTestFinished(() => write.mockRestore());
  write.mockRejectedValueOnce(Object.assign(new Error('In use'), { code: 'EPERM' }));
  const [project, logger] = [createProject({ 'a.scss': 'a { top: 0 }' }), recordingLogger()];
  await compileOnce(project, { logger });
  const takeRuns = countSassRuns();
  await compileOnce(project, { logger });
  expect([takeRuns(), logger.lines.warn]).toEqual([0, []]);
});

test('DEBUG=styleroots tells how each round was compiled, and what kept sheets out of batches', async () => {
  const log = vi.spyOn(console, 'error').mockImplementation(() => {});
  onTestFinished(() => log.mockRestore());
  const files = {
    'a.scss': '',
    'b.scss': '',
    'c.scss': '@use "id";',
    '_id.scss': '$id: unique-id();',
  };
  const project = createProject(files);
  await compileOnce(createProject(files));
  stubEnv('DEBUG', 'vite:css,styleroots');
  for (const _ of [1, 2]) await compileOnce(project, {}, ['a.scss', 'b.scss', 'c.scss']);
  expect(log.mock.calls.flat()).toEqual([
    expect.stringMatching(
      /^styleroots: 0 from the cache, 2 in batches, 1 alone, in \d+ ms\. .*_id\.scss: a random value \(1\)$/,
    ),
    expect.stringMatching(/^styleroots: 3 from the cache, 0 in batches, 0 alone, in \d+ ms$/),
  ]);
});
