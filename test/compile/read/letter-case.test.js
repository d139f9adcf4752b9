// Imports on a disk that ignores letter case, as those of Windows and macOS do.
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import path from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { recordingLogger, rulesOf } from '../../support/css.js';
import { createProject } from '../../support/project.js';
import { get } from '../../support/request.js';
import { createStyles, serveProject } from '../../support/server.js';
import { build, createApp, html, readAll } from '../../vite/support.js';

/** Makes the calls that styleroots reads files with ignore case in the project. */
function ignoreCase({ root }) {
  const { readdirSync, existsSync } = fs;
  const spell = (file) => {
    if (!String(file).toLowerCase().startsWith(root.toLowerCase()) || existsSync(file)) return file;
    const folder = spell(path.dirname(file));
    const name = path.basename(file);
    const names = existsSync(`${folder}/`) ? readdirSync(folder) : [];
    return path.join(
      folder,
      names.find((each) => each.toLowerCase() === name.toLowerCase()) ?? name,
    );
  };
  const calls = ['existsSync', 'statSync', 'readFileSync', 'readdirSync'].map((name) => [fs, name]);
  for (const [owner, name] of [...calls, [fs.realpathSync, 'native']]) {
    const call = owner[name];
    const spy = vi.spyOn(owner, name);
    spy.mockImplementation((file, ...rest) => call(spell(file), ...rest));
    onTestFinished(() => (spy.mockRestore(), syncBuiltinESMExports()));
  }
  syncBuiltinESMExports();
}

const RULE = '.b { top: 0 }';

function projectWith(name, source) {
  const project = createProject({
    [name]: source,
    'parts/_tokens.scss': RULE,
    'parts/deep/er/_tokens.scss': RULE,
    'parts/_loud.SCSS': RULE,
    'parts/base.css': RULE,
    'parts/dot.svg': '<svg/>',
    'node_modules/kit/_button.scss': RULE,
    'store/linked/_button.scss': RULE,
  });
  project.link('node_modules/linked', project.path('store/linked'));
  project.link('store/Linked', project.path('store/linked'));
  ignoreCase(project);
  const alias = { '@': './parts', '#': './PARTS' };
  return { project, styles: createStyles(project, { alias }) };
}

test.for([
  ['a.scss', '@use "parts/Tokens";', '_tokens.scss'],
  ['a.scss', '@use "parts/Deep/er/tokens";', 'deep'],
  ['a.scss', '@use "@/Tokens";', '_tokens.scss'],
  ['a.scss', '@use "kit/Button";', '_button.scss'],
  ['a.scss', '@use "~Kit/button";', 'kit'],
  ['a.scss', '@use "Linked/button";', 'linked'],
  ['a.css', '@import "parts/Base.css";', 'base.css'],
  ['a.css', 'a { background: url(parts/Dot.svg) }', 'dot.svg'],
  ['a.module.css', '.a { composes: b from "./parts/base.CSS" }', 'base.css'],
])('%s: %s compiles, with a warning', async ([name, source, onDisk]) => {
  const { project, styles } = projectWith(name, `\n${source}`);
  expect((await styles.compile(name)).warnings).toMatchObject([
    {
      file: project.path(name),
      line: 2,
      message: expect.stringContaining(`will fail on Linux. The name on disk is "${onDisk}".`),
    },
  ]);
});

test.for(['parts/tokens', 'parts/loud', 'store/Linked/button', '#/tokens'])(
  '@use "%s" works on Linux too, or is not what is wrong, so there is no warning',
  async (url) => {
    const { css, warnings } = await projectWith('a.scss', `@use "${url}";`).styles.compile(
      'a.scss',
    );
    expect([rulesOf(css), warnings]).toEqual([['.b | top:0'], []]);
  },
);

test('two spellings are one module, and the warning ends when the file is renamed', async () => {
  const { project, styles } = projectWith('a.scss', '@use "@/Tokens"; @use "@/TOKENS" as again;');
  const before = await styles.compile('a.scss');
  expect([rulesOf(before.css), before.warnings.length]).toEqual([['.b | top:0'], 2]);
  fs.renameSync(project.path('parts/_tokens.scss'), project.path('parts/_Tokens.scss'));
  expect((await styles.compile('a.scss')).warnings).toMatchObject([
    { message: expect.stringContaining('"@/TOKENS"') },
  ]);
});

test('a save is logged by the one name that the file has', async () => {
  const [project, logger] = [createProject({ 'a.css': RULE }), recordingLogger()];
  ignoreCase(project);
  const server = await serveProject(project, { logger });
  await get(server, '/a.css');
  project.write('a.css', 'a { top: 1px }');
  await get(server, '/a.css');
  await expect
    .poll(() => logger.lines.info)
    .toEqual([expect.stringMatching(/^\S*a\.css: updated/)]);
});

test.for([
  [
    "a script's import",
    (root) => `${root}/A.css`,
    [expect.stringMatching(/A\.css.*Linux.*"a\.css"/)],
  ],
  ['the root', (root) => `${root.replace('styleroots-', 'STYLEROOTS-')}/a.css`, []],
])(
  'under Vite, %s in the wrong case gives the sheet that the file is',
  async ([, idIn, warnings]) => {
    const project = createApp({
      'index.html': html(),
      'main.js': 'import "./A.css"',
      'a.css': RULE,
    });
    ignoreCase(project);
    // Vite's resolver is native code. On such a disk it answers with the case that it was given.
    const resolveId = (id) => (id.endsWith('/A.css') ? idIn(project.root) : null);
    const [logs, plugins] = [[], [{ name: 'any-case', resolveId }]];
    await build(project, { logs, plugins, options: { delivery: 'js' } });
    expect(readAll(project, '.js')).toMatch(/app\/a\.css.*top:0/s);
    expect(logs).toEqual(warnings);
  },
);
