import { pathToFileURL } from 'node:url';
import { originalPositionFor, TraceMap } from '@jridgewell/trace-mapping';
import { describe, expect, test } from 'vitest';
import { countSassRuns } from '../../support/batches.js';
import { openPage } from '../../support/browser.js';
import { failureOf, recordingLogger } from '../../support/css.js';
import { createProject } from '../../support/project.js';
import { createStyles } from '../../support/server.js';
import { differences } from './oracle.js';

const THEMES = {
  '_acme.scss': '$c: red; $isBolt: false;',
  '_bolt.scss': '$c: blue; $isBolt: true;',
};
const sassThemes = { files: { acme: '_acme.scss', bolt: '_bolt.scss' } };
const USE = `@use 'acme' as *;\n`;
const SAMPLE = '<p class="a">a</p><p class="b">b</p>';
const COLOURED = { acme: '.a { color: red }', bolt: '.a { color: blue }' };

function open(files, options) {
  const project = createProject({ ...THEMES, ...files });
  return { project, styles: createStyles(project, { sassThemes, ...options }) };
}

const failure = (name, text, files) =>
  failureOf({ [name]: USE + text, ...THEMES, ...files }, { sassThemes });

async function expectLook(merged, plain, options) {
  const all = { merged, plain, sample: SAMPLE, only: ['no mark', 'on html'], ...options };
  expect(await differences(await openPage(), all)).toEqual([]);
}

describe.each([true, false])('the file is replaced, with batches: %s', (batches) => {
  test.each([
    [
      'behind a partial',
      { 'a.scss': `@use 'all' as *; .a { color: $c }`, '_all.scss': `@forward 'acme';` },
    ],
    [
      'in a Sass file that CSS imports',
      { 'a.css': `@import 'b.scss';`, 'b.scss': `${USE}.a { color: $c }` },
    ],
    ['in the indented syntax', { 'a.sass': `@use 'acme'\n.a\n  color: acme.$c` }],
    ['where it is the sheet', { '_acme.scss': COLOURED.acme, '_bolt.scss': COLOURED.bolt }],
    [
      'where a theme builds on the first',
      {
        'a.scss': `${USE}.a { color: $c }`,
        '_acme.scss': '$c: red !default;',
        '_bolt.scss': `@forward 'acme' with ($c: blue);`,
      },
    ],
  ])('%s', async (_, files) => {
    const { styles } = open(files, { batches });
    await expectLook((await styles.compile(Object.keys(files)[0])).css, COLOURED);
  });

  test('behind an alias in additionalData, and behind an importer', async () => {
    const files = { 'a.scss': '.a { color: $c }' };
    const aliased = open(files, {
      batches,
      alias: { '@': '.' },
      sass: { additionalData: `@use '@/acme' as *;` },
    });
    await expectLook((await aliased.styles.compile('a.scss')).css, COLOURED);
    const importers = [{ findFileUrl: () => pathToFileURL(project.path('acme')) }];
    const { project, styles } = open(files, {
      batches,
      sass: { importers, additionalData: `@use 'brand' as *;` },
    });
    await expectLook((await styles.compile('a.scss')).css, COLOURED);
  });
});

test('only sheets that load the file are compiled again, in batches, and a restart compiles none', async () => {
  const names = Array.from({ length: 10 }, (_, index) => `${index}.module.scss`);
  const project = createProject({
    ...THEMES,
    ...Object.fromEntries(names.map((name) => [name, `${USE}.a { color: $c }`])),
    'plain.scss': '$c: red; .a { color: $c }',
  });
  const start = () => createStyles(project, { sassThemes, cacheDir: project.path('cache') });
  const compileAll = (styles) => Promise.all(names.map((name) => styles.compile(name)));
  const takeRuns = countSassRuns();
  const styles = start();
  expect((await styles.compile('plain.scss')).css).toBe('.a {\n  color: red;\n}');
  expect(takeRuns()).toBe(1);
  const sheets = await compileAll(styles);
  expect(takeRuns()).toBeLessThanOrEqual(4);
  expect(sheets[0].files).toContain(project.path('_bolt.scss'));
  await styles.close();

  const again = start();
  expect((await compileAll(again)).map(({ css }) => css)).toEqual(sheets.map(({ css }) => css));
  expect(takeRuns()).toBe(0);
  project.replace('_bolt.scss', 'blue', 'teal');
  expect((await again.compile(names[0])).css).toContain('teal');
  expect(takeRuns()).toBe(1);
});

test.each([
  ['the default names', {}],
  ['Lightning CSS', { transformer: 'lightningcss' }],
  [
    'names made from the CSS',
    { modules: { generateScopedName: (name, _, css) => `${name}_${css.length}` } },
  ],
])('a module has one set of names, with the classes of all themes: %s', async (_, options) => {
  const { styles } = open(
    {
      'a.module.scss': `${USE}.a { composes: base from './base.module.scss'; color: $c }
        @if $isBolt { .b { composes: more from './more.module.scss'; color: $c } }`,
      'base.module.scss': '.base { order: 1 }',
      'more.module.scss': '.more { order: 2 }',
    },
    options,
  );
  const { css, classes, imports } = await styles.compile('a.module.scss');
  expect(imports).toEqual(['app/base.module.scss', 'app/more.module.scss']);
  const [a, b] = [classes.a, classes.b].map((names) => names.split(' ')[0]);
  const plain = { acme: `.${a} { color: red }`, bolt: `.${a}, .${b} { color: blue }` };
  await expectLook(css, plain, { sample: `<p class="${a}">a</p><p class="${b}">b</p>` });
});

test('the source map leads to the line of each theme', async () => {
  const { styles } = open({
    'a.scss': `${USE}.a {\n  color: $c;\n  @if $isBolt {\n    order: 1;\n  }\n}`,
  });
  const { css, map } = await styles.compile('a.scss');
  const lineOf = (text) => {
    const line = css.split('\n').findIndex((each) => each.includes(text)) + 1;
    return originalPositionFor(new TraceMap(map), { line, column: 2 }).line;
  };
  expect([lineOf('color:'), lineOf('order:')]).toEqual([3, 5]);
});

test.each(['data-a:b', 'class'])(
  'theme names stay text under the attribute %s',
  async (attribute) => {
    const names = ['1"]{}*/</style>', 'é\\😀,*'];
    const files = { [names[0]]: '_acme.scss', [names[1]]: '_bolt.scss' };
    const sheet = `${USE}.a { color: $c; @if $isBolt { order: 1 } }`;
    const { styles } = open({ 'a.scss': sheet }, { sassThemes: { attribute, files } });
    const { css } = await styles.compile('a.scss');
    expect(css).not.toContain('</');
    const plain = { [names[0]]: COLOURED.acme, [names[1]]: '.a { color: blue; order: 1 }' };
    await expectLook(css, plain, { attribute, only: undefined });
  },
);

test('nested CSS, and a font that only one theme has and uses', async () => {
  const face = `@font-face { font-family: Bolt; src: local(serif) }`;
  const nested = (colour, more) =>
    `section { .a { color: ${colour} } @media (min-width: 1px) { ${more} .b { color: ${colour} } } }`;
  const plain = {
    acme: nested('red', ''),
    bolt: `${face} ${nested('blue', 'font-family: Bolt;')}`,
  };
  const { styles } = open({
    'a.scss': USE,
    '_acme.scss': `@use 'red.css';`,
    '_bolt.scss': `@use 'blue.css';`,
    'red.css': plain.acme,
    'blue.css': plain.bolt,
  });
  await expectLook((await styles.compile('a.scss')).css, plain, { only: undefined });
});

test.for([
  ':root { --accent: var(--brand) } .a { color: var(--accent) }',
  'body { color: var(--brand) }',
])('a panel follows what a sheet with no theme derives: %s', async (derived) => {
  const { styles } = open({ 'a.scss': `${USE}:root { --brand: #{$c} }`, 'b.css': derived });
  const sheets = [await styles.compile('a.scss'), await styles.compile('b.css')];
  const plain = {
    acme: `:root { --brand: red }${derived}`,
    bolt: `:root { --brand: blue }${derived}`,
  };
  await expectLook(sheets.map(({ css }) => css).join(''), plain, { only: undefined });
});

test('a fallback outlasts the minifier', async () => {
  const pair = (colour) => `.a { color: ${colour}; order: 1; color: no-such-colour(${colour}) }`;
  const { styles } = open({ 'a.scss': USE + pair('$c') });
  const plain = { acme: pair('red'), bolt: pair('blue') };
  await expectLook((await styles.compile('a.scss')).css, plain, { minifier: 'lightningcss' });
});

describe('errors', () => {
  test.each([
    ['@font-face "inter" differs', '\n@font-face { font-family: Inter; src: local("#{$c}") }'],
    [
      '@font-face "inter" is in',
      '.a { font: 1em Inter }\n@if $isBolt { @font-face { font-family: Inter } }',
    ],
    [
      '@property "--a" differs',
      '\n@property --a { syntax: "*"; inherits: true; initial-value: #{$c} }',
    ],
    ['@keyframes "k" differs', '\n@keyframes k { to { top: 0; @if $isBolt { left: 0 } } }'],
    ['@page is in', '\n@if $isBolt { @page { margin: 0 } }'],
    ['The layer "b"', '\n@if $isBolt { @layer b, a; } @else { @layer a, b; }'],
  ])('what cannot be switched is an error with its place: %s', async (start, text) => {
    const { reason, ...rest } = await failure('a.scss', text);
    expect(reason).toContain(start);
    expect(reason).toContain('the theme "bolt" (_bolt.scss)');
    expect(rest).toMatchObject({ code: 'css', file: 'a.scss', line: 3, frame: expect.any(String) });
  });

  test('an exported value that differs', async () => {
    const error = await failure('a.module.scss', ':export {\n  same: 1;\n  brand: $c;\n}');
    expect(error).toMatchObject({ code: 'modules', file: 'a.module.scss', line: 4 });
    expect(error.reason).toMatch(
      /"brand" is "red" with the theme "acme".*"blue" with the theme "bolt"/,
    );
  });

  test.each(['acme', 'bolt'])('%s lacks a variable', async (name) => {
    expect(await failure('a.scss', '.a { color: $c }', { [`_${name}.scss`]: '' })).toMatchObject({
      reason: `With the theme "${name}" (_${name}.scss): Undefined variable.`,
      file: 'a.scss',
      line: 2,
    });
  });

  test.each(['acme', 'bolt'])('the file of %s is missing, and then written', async (name) => {
    const { project, styles } = open({ 'a.scss': `${USE}.a { color: $c }` });
    const file = `_${name}.scss`;
    project.remove(file);
    await expect(styles.compile('a.scss')).rejects.toThrow(
      `the theme "${name}" (${file}). Cannot find`,
    );
    project.write(file, THEMES[file]);
    expect((await styles.compile('a.scss')).css).toContain('blue');
  });

  test.each([
    ['.a { color: red }', 1],
    [`${USE}.a { color: $c }`, 0],
  ])('a build warns only if no sheet loads the file: %s', async (sheet, count) => {
    const logger = recordingLogger();
    const { project, styles } = open({ 'a.scss': sheet }, { logger });
    await styles.build({ entries: ['a.scss'], outDir: project.path('dist') });
    const warning = expect.stringContaining(
      'No stylesheet has loaded the theme "acme" (_acme.scss)',
    );
    expect(logger.lines.warn).toEqual(Array(count).fill(warning));
  });

  test('a server warns after a pause if no sheet loads the file', async () => {
    const logger = recordingLogger();
    await open({ 'a.scss': '.a { color: red }' }, { logger }).styles.compile('a.scss');
    await expect.poll(() => logger.lines.warn).toEqual([expect.stringContaining('No stylesheet')]);
  });

  test.each([
    [{ files: {} }, 'must be an object such as'],
    [{ files: ['a.scss'] }, 'must be an object such as'],
    [{ files: { a: 1 } }, `needs a file's path`],
    [{ files: { system: 'a' } }, 'cannot be the name'],
    [{ files: { 'a b': 'a' }, attribute: 'class' }, 'cannot hold a space'],
    [{ files: { a: 'a' }, attribute: 'a]' }, `must be an attribute's name`],
    [{ file: { a: 'a' } }, 'no option "file"'],
  ])('the option %j', (option, message) => {
    expect(() => open({}, { sassThemes: option })).toThrow(message);
  });
});
