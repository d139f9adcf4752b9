import { originalPositionFor, TraceMap } from '@jridgewell/trace-mapping';
import * as sass from 'sass-embedded';
import { describe, expect, test } from 'vitest';
import { compileFirst, failureOf, recordingLogger, rulesOf } from '../../support/css.js';
import { createProject } from '../../support/project.js';
import { createStyles } from '../../support/server.js';

describe('languages', () => {
  test.for([
    ['a.scss', '$c: red; a { color: $c }'],
    ['a.sass', '$c: red\na\n  color: $c'],
    ['a.css', 'a { color: red }'],
  ])('%s compiles', async ([name, source]) => {
    const { id, css, classes, imports, files, project } = await compileFirst({ [name]: source });
    expect(rulesOf(css)).toEqual(['a | color:red']);
    expect({ id, classes, imports, files }).toEqual({
      id: `app/${name}`,
      classes: {},
      imports: [],
      files: [project.path(name)],
    });
  });

  test("the project's own Sass is used, version 2 included", async () => {
    const packages = [['sass-embedded', 'sass-embedded2']];
    const source = { 'a.scss': '@use "b"; a { b: b.$n }', '_b.scss': '$n: (6 / 2);' };
    expect(rulesOf((await compileFirst(source, {}, { packages })).css)).toEqual(['a | b:6 / 2']);
    expect(rulesOf((await compileFirst(source)).css)).toEqual(['a | b:3']);
  });

  test('concurrent requests share one compilation', async () => {
    let calls = 0;
    const functions = { 'count()': () => new sass.SassNumber(++calls) };
    const styles = createStyles(createProject({ 'a.scss': 'a { order: count() }' }), {
      sass: { functions },
    });
    const all = await Promise.all([
      styles.compile('a.scss'),
      styles.url('a.scss'),
      styles.compile('a.scss'),
    ]);
    expect([calls, all[0].url]).toEqual([1, all[1]]);
  });

  test('text beyond ASCII gets no BOM and no @charset', async () => {
    const { css } = await compileFirst({
      'a.css': '@import "b.css"; @import "c.scss";',
      'b.css': '@charset "UTF-8"; b { content: "é" }',
      'c.scss': 'c { content: "→" }',
    });
    expect(css).not.toMatch(/@charset|\uFEFF/);
    expect(rulesOf(css)).toEqual(['b | content:"é"', 'c | content:"→"']);
  });
});

describe('places', () => {
  test('the map leads to the line in the partial, through every step', async () => {
    const { css, map } = await compileFirst(
      {
        'a.module.scss': '@use "parts/b";\n\n.a { top: 0 }',
        'parts/_b.scss': '// one\n// two\n.b {\n  background: url(x.svg);\n}',
        'parts/x.svg': '<svg/>',
      },
      { targets: 'chrome 100', sass: { additionalData: '$x: 1;\n$y: 2;' } },
    );
    const origin = (text) => {
      const line = css.split('\n').findIndex((each) => each.includes(text)) + 1;
      const { source, line: original } = originalPositionFor(new TraceMap(map), {
        line,
        column: 0,
      });
      return `${source}:${original}`;
    };
    expect([origin('._b_'), origin('._a_')]).toEqual(['parts/_b.scss:3', 'a.module.scss:3']);
    expect(map.sourcesContent[map.sources.indexOf('parts/_b.scss')]).toContain('// two');
  });

  test('an error in a partial has its place and frame', async () => {
    expect(
      await failureOf({ 'a.scss': '@use "b";', '_b.scss': 'a {\n  color: $nope;\n}' }),
    ).toEqual({
      name: 'StyleError',
      code: 'sass',
      reason: 'Undefined variable.',
      file: '_b.scss',
      line: 2,
      column: 10,
      frame: '  1 | a {\n> 2 |   color: $nope;\n    |          ^\n  3 | }',
    });
  });

  test.for([['$c: red;\n$d: blue;'], [(source) => `$c: red;\n\n${source}`]])(
    'additionalData does not move lines',
    async ([additionalData]) => {
      const options = { sass: { additionalData } };
      expect(rulesOf((await compileFirst({ 'a.scss': 'a { color: $c }' }, options)).css)).toEqual([
        'a | color:red',
      ]);
      expect(await failureOf({ 'a.scss': '\na { color: $e }' }, options)).toMatchObject({
        line: 2,
        column: 12,
      });
    },
  );

  test("an error raised inside a dependency points at the user's call", async () => {
    const error = await failureOf({
      'a.scss': '@use "kit";\n\na { @include kit.gap(red) }',
      'node_modules/kit/_index.scss': '@mixin gap($n) { gap: $n * 2 }',
    });
    expect(error).toMatchObject({
      file: 'a.scss',
      line: 3,
      reason: expect.stringContaining('_index.scss:1'),
    });
  });

  test('a missing partial names the nearest file', async () => {
    const error = await failureOf({ 'a.scss': '\n@use "./tokns";', '_tokens.scss': '' });
    expect(error).toMatchObject({
      code: 'not-found',
      line: 2,
      reason: expect.stringContaining('Did you mean "_tokens.scss"?'),
    });
  });
});

describe('warnings', () => {
  test("a dependency's deprecations are quiet, and the user's own are shown once", async () => {
    const logger = recordingLogger();
    const project = createProject(
      {
        'a.scss': '@use "@/shared";',
        'b.scss': '@use "@/shared";',
        'src/_shared.scss': '@use "bootstrap/scss/bootstrap-reboot";\n$half: (1 / 2);',
      },
      { packages: ['bootstrap'] },
    );
    const styles = createStyles(project, { logger, alias: { '@': 'src' } });
    const sheets = [await styles.compile('a.scss'), await styles.compile('b.scss')];
    for (const { warnings } of sheets)
      expect(warnings).toMatchObject([{ file: project.path('src/_shared.scss'), line: 2 }]);
    expect(logger.lines.warn).toEqual([
      expect.stringContaining('_shared.scss:2:9: warning: Using / for division'),
    ]);
  });

  test('@warn has the place of the call', async () => {
    const { warnings, project } = await compileFirst({
      'a.scss': '@use "b";',
      '_b.scss': '\n@warn "careful";',
    });
    expect(warnings).toEqual([
      { message: 'careful', file: project.path('_b.scss'), line: 2, column: 1 },
    ]);
  });

  test('a partial that emits CSS into many modules gets one warning, with the count', async () => {
    const logger = recordingLogger();
    const names = ['a', 'b', 'c'].map((name) => `${name}.module.scss`);
    const project = createProject({
      ...Object.fromEntries(
        names.map((name) => [
          name,
          '@use "loud"; @use "quiet"; @use "checked"; .a { @include quiet.m; top: checked.$gap }',
        ]),
      ),
      '_loud.scss': ':root { --gap: 1px }',
      '_checked.scss': '@mixin check($x) {}\n$gap: 1px;\n@include check($gap);',
      '_quiet.scss': '@mixin n($a: #{1}) { top: $a }\n@mixin m { &:hover { top: 0 } }',
    });
    await Promise.all(names.map(createStyles(project, { logger }).compile));
    await expect
      .poll(() => logger.lines.warn)
      .toEqual([expect.stringMatching(/_loud\.scss: warning: .* 3 modules/)]);
  });

  test("for a package's partial, the warning gives advice that its user can follow", async () => {
    const logger = recordingLogger();
    const project = createProject({
      'a.module.scss': '@use "kit/all";',
      'b.module.scss': '@use "kit/all";',
      'node_modules/kit/_all.scss': ':root { --gap: 1px }',
    });
    await Promise.all(
      ['a.module.scss', 'b.module.scss'].map(createStyles(project, { logger }).compile),
    );
    await expect
      .poll(() => logger.lines.warn)
      .toEqual([expect.stringContaining("only the package's")]);
  });
});

test.for([
  ['bootstrap', '@use "bootstrap/scss/bootstrap" with ($primary: #123456);'],
  ['bulma', '@use "bulma/sass" with ($primary: #123456);'],
])('%s has the same rules as Sass itself gives', async ([name, source]) => {
  const { css, project, warnings } = await compileFirst(
    { 'a.scss': source },
    {},
    { packages: [name] },
  );
  const own = await sass.compileAsync(project.path('a.scss'), {
    loadPaths: [project.path('node_modules')],
    logger: sass.Logger.silent,
  });
  expect(rulesOf(css).length).toBeGreaterThan(3000);
  expect(rulesOf(css)).toEqual(rulesOf(own.css));
  expect(warnings).toEqual([]);
});
