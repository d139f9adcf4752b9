import { createRequire } from 'node:module';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { SassWorkers } from '../../../src/server/compile/sass/engines/workers.ts';
import { batchComparer } from '../../support/batches.js';
import { rulesOf } from '../../support/css.js';
import { createProject } from '../../support/project.js';
import { createStyles, silent } from '../../support/server.js';

/** A project that declares one package, and has ours within reach as well. */
function projectWith(name, installed, files) {
  const manifest = JSON.stringify({ name: 'app', devDependencies: { [name]: '*' } });
  const packages = [[name, installed], ...(name === 'sass' ? ['sass-embedded'] : [])];
  const project = createProject({ 'package.json': manifest, ...files }, { packages });
  return { project, load: () => createRequire(project.path('package.json'))(name) };
}

test.for([
  ['sass1.77', '7px'],
  ['sass', '1px'],
])('a project that declares %s gets its CSS', async ([installed, top]) => {
  const { project } = projectWith('sass', installed, { 'a.scss': 'p { & { top: 7px } top: 1px }' });
  const { css } = await createStyles(project).compile('a.scss');
  expect(css.match(/\dpx/g).at(-1)).toBe(top);
});

test.for([
  ['the same version', 'sass', {}, false],
  ['another version', 'sass1.77', {}, true],
  ['the same version, with functions', 'sass', { functions: {} }, true],
])(
  'sass gives way to a sass-embedded only where it can: %s',
  async ([, installed, sass, isUsed]) => {
    const spy = vi.spyOn(SassWorkers.prototype, 'compile');
    onTestFinished(() => spy.mockRestore());
    const { project } = projectWith('sass', installed, { 'a.scss': 'a { top: 1px + 1 }' });
    expect((await createStyles(project, { sass }).compile('a.scss')).css).toContain('2px');
    expect(spy.mock.calls.length > 0).toBe(isUsed);
  },
);

test.for([
  ['sass', '1.32.13', '1.45.0'],
  ['sass-embedded', '1.9.0', '1.70.0'],
])('%s %s is refused, and plain CSS still compiles', async ([name, version, oldest]) => {
  const project = createProject({
    'package.json': JSON.stringify({ devDependencies: { [name]: version } }),
    [`node_modules/${name}/package.json`]: JSON.stringify({ name, version }),
    [`node_modules/${name}/index.js`]: '',
    'a.scss': '$a: 0; a { top: $a }',
    'b.css': 'b { top: 0 }',
  });
  const styles = createStyles(project);
  await expect(styles.compile('a.scss')).rejects.toMatchObject({
    code: 'config',
    file: project.path('package.json'),
    reason: expect.stringMatching(`${version}.*${oldest}`),
  });
  expect((await styles.compile('b.css')).css).toContain('top: 0');
});

test('a project is told once to install sass-embedded, after its sass has been slow', async () => {
  const files = {
    'pnpm-lock.yaml': '',
    'a.scss': 'a { top: 0 }',
    'b.scss': 'b { top: 0 }',
    'c.scss': 'c { top: 0 }',
  };
  const { project } = projectWith('sass', 'sass1.77', files);
  const warn = vi.fn();
  const styles = createStyles(project, { logger: { ...silent, warn } });
  await styles.compile('a.scss');
  expect(warn).not.toHaveBeenCalled();

  const { compile } = SassWorkers.prototype;
  const spy = vi.spyOn(SassWorkers.prototype, 'compile').mockImplementation(function (...args) {
    return compile.apply(this, args).finally(() => (this.busyMs += 5000));
  });
  onTestFinished(() => spy.mockRestore());
  for (const name of ['b.scss', 'c.scss']) await styles.compile(name);
  expect(warn.mock.calls).toEqual([[expect.stringContaining('pnpm add -D sass-embedded@1.77.5')]]);
});

describe.for([
  ['sass', 'sass1.77'],
  ['sass', 'sass'],
  ['sass-embedded', 'sass'],
  ['sass-embedded', 'sass-embedded'],
])('%s (%s)', ([name, installed]) => {
  test("takes functions and importers that were made from the project's copy", async () => {
    // The other two cannot take a calculation back from a function.
    const calculations = installed === 'sass' ? 'calc(1px + 2%), min(1px, 2%)' : '1, 2';
    const values = `2px, "a", b, #123456, hsl(0 50% 50% / 0.5), true, null, [1 2], (k: (l: 1)), ${calculations}`;
    const { project, load } = projectWith(name, installed, {
      'a.scss': `@use "sass:meta"; @use "pkg:kit"; @use "my:text";
        @function one() { @return 1 }
        a {
          top: double(kit.$gap);
          @each $v in ${values} { same: same($v) == $v }
          called: meta.call(same(meta.get-function("one")));
          rest: count(1, 2, $k: 3);
        }`,
      'node_modules/kit/package.json': JSON.stringify({
        exports: { '.': { import: './index.js', sass: './_look.scss' } },
      }),
      'node_modules/kit/_look.scss': '$gap: 2px;',
    });
    const sass = load();
    const functions = {
      'double($n)': async ([n]) => new sass.SassNumber(n.assertNumber().value * 2, 'px'),
      'same($v)': ([value]) => value,
      'count($all...)': ([all]) => new sass.SassNumber(all.asList.size + all.keywords.size),
    };
    const text = {
      canonicalize: (url) => (url === 'my:text' ? new URL(url) : null),
      load: () =>
        new (class Loaded {
          contents = 'b { top: 0 }';
          syntax = 'scss';
        })(),
    };
    const importers = [new sass.NodePackageImporter(project.root), text];
    const styles = createStyles(project, { sass: { functions, importers } });
    expect(rulesOf((await styles.compile('a.scss')).css)).toEqual([
      'b | top:0',
      'a | top:4px',
      ...Array(11).fill('a | same:true'),
      'a | called:1',
      'a | rest:3',
    ]);
  });

  test('gives places, warnings and batches', async () => {
    const { project } = projectWith(name, installed, {
      '_t.scss': '$n: 0; @mixin m { $n: $n + 1 !global; order: $n }',
      'a.scss': '@use "t";\n@warn "careful"; a { @include t.m }',
      'b.scss': '@use "t"; b { @include t.m }',
      'c.scss': '\nc { top: $none }',
    });
    const compare = batchComparer(project);
    const { outcomes, runs } = await compare(['a.scss', 'b.scss']);
    expect([outcomes[0].warnings, runs]).toMatchObject([[{ message: 'careful', line: 2 }], 1]);
    expect((await compare(['c.scss'])).outcomes[0].message).toContain('c.scss:2:10: Undefined');
  });

  test('serves other sheets during a loop, which the timeout ends', async () => {
    const { project } = projectWith(name, installed, {
      'loop.scss': '@warn "looping"; @while true {}',
      'a.scss': 'a { top: 0 }',
    });
    const ended = [];
    const logger = { warn: () => void styles.compile('a.scss').then(() => ended.push('a')) };
    const styles = createStyles(project, { timeout: 8000, sass: { logger } });
    await styles.compile('loop.scss').catch(({ code }) => ended.push(code));
    expect(ended).toEqual(['a', 'timeout']);
    project.write('loop.scss', 'b { top: 1px }');
    expect((await styles.compile('loop.scss')).css).toContain('1px');
  });
});
