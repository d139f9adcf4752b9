import { globSync } from 'tinyglobby';
import { describe, expect, test } from 'vitest';
import { batchComparer } from '../../../support/batches.js';
import { createProject } from '../../../support/project.js';

const entriesOf = (files) => Object.keys(files).filter((name) => /^[^_/]+\.s[ac]ss$/.test(name));
const numbered = (count, source) =>
  Object.fromEntries(Array.from({ length: count }, (_, n) => [`s${n}.scss`, source(n)]));

const TOKENS = '$c: red !default; $n: 0; @function get() { @return $c } @mixin m { color: $c }';

describe('a sheet that could leak or see state', () => {
  test.for([
    [
      '!global in a function',
      '$n: 0; @function next() { $n: $n + 1 !global; @return $n }',
      '@use "t"; a { b: t.next() }',
      '@use "t"; a { b: t.next() }',
    ],
    [
      'a local variable beside !global',
      '$c: red; @mixin set { $local: blue; $c: $local !global }',
      '@use "t"; @include t.set;',
      '@use "sass:meta"; @use "t"; a { b: meta.inspect(meta.module-variables("t")) }',
    ],
    [
      'a variable that is both forwarded and declared',
      '@forward "set"; $c: red; @mixin set { $c: tan !global }',
      '@use "t"; @include t.set;',
      '@use "t"; @use "set"; a { b: t.$c set.$c }',
    ],
    ['!global in a mixin', '$c: red; @mixin set { $c: blue !global }', '@use "t"; @include t.set;'],
    ...[
      'if(sass(true): blue; else: tan)',
      'rgba($color: blue, $alpha: 1)',
      '"; $n: " blue',
      '"#{"$n: "}"',
      'blue /* ; $n: */',
      'blue // ; $n:\n',
      '(\n  blue\n)',
      'rgba(\n  $color: blue,\n  $alpha: 1\n)',
      '(blue // $n: (\n)',
      'blue /*\n$n: */',
      '/*\n$n: "*/ blue // "\n',
      '"a\\\n$n: " // "\n',
      '"a\\\n$n: " + " "',
      '"#{\nrgba(\n$color: blue, $alpha: 1)}"',
    ].map((value) => [
      `!global after ${JSON.stringify(value)}`,
      `$c: red; $n: 0; @mixin set { $c: ${value} !global }`,
      '@use "t"; @include t.set;',
    ]),
    ['ns.$x', TOKENS, '@use "t"; t.$c: blue;'],
    ['ns.$x in a rule', TOKENS, '@use "t"; a { t.$c : blue }'],
    [
      'ns.$x in a function',
      TOKENS,
      '@use "t" as é; @function f() { é.$c: blue; @return 1 } a { b: f() }',
    ],
    ['ns.$x after a comment', TOKENS, '@use "t"; /* ; */ // {\n t.$c/**/: blue;'],
    [
      'ns.$x after braces in a string',
      TOKENS,
      '@use "t"; a { b: "#{"}"}"; c: url(x#{1}) } t.$c: blue;',
    ],
    ['ns.$x after a custom property with //', TOKENS, '@use "t"; a { --u: http://x; } t.$c: blue;'],
    [
      'ns.$x after a custom property that starts with //',
      TOKENS,
      '@use "t"; a { --u: //x; } t.$c: blue;',
    ],
    [
      'ns.$x after url-prefix(//)',
      TOKENS,
      '@use "t"; @-moz-document url-prefix(http://x) { a { b: c } } t.$c: blue;',
    ],
    ['as *', TOKENS, '@use "t" as *; $c: blue;'],
    [
      'as * in control flow',
      TOKENS,
      '@use "t" as *; @if false {} @else { @each $x in 1 { $c: blue } }',
    ],
    ['as * with an escape', TOKENS, '@use "t" as *; $\\63: blue;'],
    ['as * through a prefix', TOKENS, '@use "f" as *; $p_c: blue;'],
    ['as * in an imported file', TOKENS, '@use "t" as *; @import "set";'],
    [
      'as * on a variable that is only declared in control flow',
      '$c: red; @if true { $c: green }',
      '@use "t" as *; $c: blue;',
    ],
    ['with', TOKENS, '@use "t" with ($c: blue);'],
    ['@forward with', TOKENS, '@forward "t" with ($c: blue);'],
    ['load-css with', TOKENS, '@use "sass:meta"; @include meta.load-css("t", $with: (c: blue));'],
    ['a variable before @import of a @forward', TOKENS, '$p-c: blue; @import "f";'],
    [
      'the old @import',
      TOKENS,
      '$c: blue; @import "t"; a { b: get() }',
      '@import "t"; a { b: get() }',
    ],
    ['@import beside @use', `${TOKENS} .t { b: $c }`, '$c: blue; @import "t";'],
    ['a plain CSS @import', TOKENS, '@use "t"; a { b: c } @import url(https://example.com/a.css);'],
    [
      'a plain CSS @import in a partial',
      `@import "https://example.com/a"; ${TOKENS}`,
      '@use "t"; a { b: c }',
    ],
    ['@extend of a shared rule', `${TOKENS} .t { b: c }`, '@use "t"; .a { @extend .t }'],
    ['@extend of a shared placeholder', `${TOKENS} %t { b: c }`, '@use "t"; .a { @extend %t }'],
    [
      '@extend of an interpolated placeholder',
      `${TOKENS} #{"%t"} { b: c }`,
      '@use "t"; .a { @extend %t }',
    ],
    ["@extend of a mate's rule", TOKENS, '.a { @extend .reader !optional; b: c }'],
    [
      '@extend in a shared mixin',
      `${TOKENS} @mixin e { @extend .reader !optional }`,
      '@use "t"; .a { @include t.e }',
    ],
    [
      'comments before @use',
      `/* one */ @use "set"; /* two */ ${TOKENS} .t { b: c }`,
      '/* three */ @use "t"; /* four */',
    ],
    [
      'comments before @use of a silent module',
      `/* one */ @use "set"; ${TOKENS}`,
      '/* three */ @use "t"; /* four */',
    ],
    [
      'a variable read in a string between loads',
      TOKENS,
      '@use "t"; $was: "#{t.$c}"; @use "theme"; a { b: $was }',
    ],
    ['a variable read in a comment between loads', TOKENS, '@use "t"; /* #{t.$c} */ @use "theme";'],
    [
      'an assignment after a comment that a form feed ends',
      TOKENS,
      '@use "t"; // a\ft.$c: blue;\n@use "copies"; a { b: copies.$was }',
    ],
    ['an @import in a custom property', TOKENS, '@import "set"; a { --b: @import "set"; }'],
    ['a long comment on the line of a load', TOKENS, `@use "t"; /* a\n${' '.repeat(30)}b */`],
    [
      'a long custom property on the line of a load',
      TOKENS,
      `@use "t"; a { --b: {\n${' '.repeat(30)}c: d } }`,
    ],
    ['a comment that looks like ours', TOKENS, '/*styleroots:next-module*/ a { b: c }'],
    ['a comment at the end of a line', TOKENS, 'a { b: c } /* end */'],
    ['a statement at the end', TOKENS, '@layer a, b'],
    [
      'a deprecation in a shared mixin',
      '$c: red; @mixin m($x) { b: $x/2 }',
      '@use "t"; a { @include t.m(1) }',
      '@use "t"; b { @include t.m(1) }',
    ],
    [
      'a deprecation in an imported file',
      '$c: lighten(red, 1%); $d: 1; $e: 1 -$d;',
      '@import "t";',
      '@import "t"; a { b: c }',
    ],
    ['@warn in a partial', `${TOKENS} @warn "shared";`, '@use "t"; @warn "own"; @debug 1;'],
    ['the indented syntax', TOKENS, '@use "indented";'],
    ['a plain CSS module', TOKENS, '@use "plain"; @use "t"; a { b: c }'],
    ['a mate as its module', TOKENS, '@use "b"; a { b: c }'],
  ])('%s', async ([, shared, first, second = '@use "t"; .reader { color: t.$c }']) => {
    const files = {
      '_t.scss': shared,
      '_f.scss': '@forward "t" as p-*;',
      '_set.scss': '$c: blue;',
      '_theme.scss': '@use "t"; t.$c: tan;',
      '_copies.scss': '@use "t"; $was: t.$c;',
      '_indented.sass': '@use "t"\nt.$c: blue',
      'plain.css': '/* é */ .p { &:hover { top: 0 } }',
      'a.scss': first,
      'b.scss': second,
      'c.scss': second,
    };
    const project = createProject(files);
    const { outcomes } = await batchComparer(project)(['b.scss', 'a.scss', 'c.scss']);
    expect(outcomes.filter(({ code }) => code)).toEqual([]);
  });
});

test('a module that calls a stored function assigns only for the sheets that load it', async () => {
  const files = {
    ...numbered(4, (n) => `@use "counter"; ${n % 2 ? '@use "caller";' : ''} a { b: counter.$n }`),
    '_hooks.scss': '$hook: null;',
    '_counter.scss': `@use "sass:meta"; @use "hooks"; $n: 0;
      @function next() { $n: $n + 1 !global; @return $n } hooks.$hook: meta.get-function("next");`,
    '_caller.scss': '@use "sass:meta"; @use "hooks"; $called: meta.call(hooks.$hook);',
  };
  const { outcomes } = await batchComparer(createProject(files))(entriesOf(files));
  expect(outcomes.map(({ css }) => /b: (\d)/.exec(css)[1])).toEqual(['0', '1', '0', '1']);
});

test('with batches off, each sheet has a run of its own', async () => {
  const files = { ...numbered(4, () => '@use "t"; a { b: t.$c }'), '_t.scss': TOKENS };
  const compare = batchComparer(createProject(files), { batches: false });
  expect((await compare(entriesOf(files))).runs).toBe(4);
});

describe('one broken sheet', () => {
  test.for([
    ['a syntax error', 'a { b: '],
    ['an undefined variable', 'a { b: $no }'],
    ['@error in a shared mixin', '@use "t"; a { @include t.fail }'],
    ['a missing partial', '@use "none";'],
    ['a broken partial', '@use "broken";'],
    ['a partial that ends in an open comment', '@use "open"; a { b: c }'],
    ['an open comment of its own', '@use "t"; a { b: c } /* todo'],
    ['a clause after its configuration', '@forward "config" with ($c: 1) show $c;'],
    ['a loop of modules', '@use "s7";'],
    ['@extend of nothing', 'a { @extend .none }'],
    ['a private variable that is only local', '@use "local"; a { b: local.read() }'],
    ['a private variable of that name', '@use "local" as *; $-to: 2; a { b: read() }'],
    ['a value that is not CSS', 'a { b: (c: d) }'],
  ])('with %s fails alone, and its mates stay batched', async ([, source]) => {
    const files = {
      ...numbered(32, (n) => (n === 7 ? source : `@use "t"; a { order: ${n} }`)),
      '_t.scss': '@mixin fail { @error "No." }',
      '_local.scss':
        '$n: 0; @mixin set { $-to: 1; $n: $-to !global } @function read() { @return $-to }',
      '_open.scss': '$c: red; /* todo',
      '_config.scss': '$c: 0 !default;',
      '_broken.scss': '\n$a: $b;',
    };
    const { outcomes, runs } = await batchComparer(createProject(files))(entriesOf(files));
    expect(outcomes.flatMap(({ code }, n) => (code ? n : []))).toEqual([7]);
    expect(runs).toBeLessThanOrEqual(12);
  });
});

test.for([
  ['additionalData', { sass: { additionalData: '@use "@/t" as *;\n' } }, ''],
  ['an alias', {}, '@use "@/t" as *;'],
  ['a package', {}, '@use "kit" as *;'],
  ['a package, not quiet', { sass: { quietDeps: false } }, '@use "kit" as *;'],
  ['a fatal deprecation', { sass: { fatalDeprecations: ['slash-div'] } }, '@use "@/t" as *;'],
])('warnings and places hold with %s', async ([, options, head]) => {
  const shared = '@mixin half($x) { top: $x/2 }';
  const files = {
    ...numbered(
      6,
      (n) => `${head}\na { ${['', '$y: 4; left: $y/2;', 'b: c;'][n % 3]} @include half(2) }`,
    ),
    'lib/_t.scss': shared,
    'node_modules/kit/_index.scss': shared,
  };
  const compare = batchComparer(createProject(files), { alias: { '@': './lib' }, ...options });
  const { outcomes } = await compare(entriesOf(files));
  expect(JSON.stringify(outcomes[4])).toContain('Using / for division');
});

test('an edit recompiles the sheets that read the file, and none of their mates', async () => {
  const files = {
    ...numbered(12, (n) => `@use "t"; @use "own${n % 6}" as o; a { b: t.$c o.$c }`),
    ...Object.fromEntries([0, 1, 2, 3, 4, 5].map((n) => [`_own${n}.scss`, `$c: ${n};`])),
    '_t.scss': TOKENS,
  };
  const project = createProject(files);
  const seen = [];
  const additionalData = (source, file) => (seen.push(file), source);
  const compare = batchComparer(project, { sass: { additionalData } });
  expect((await compare(entriesOf(files))).runs).toBe(1);
  seen.length = 0;
  project.write('_own1.scss', '$c: edited;');
  const { outcomes } = await compare(entriesOf(files));
  expect(new Set(seen)).toEqual(new Set(['s1.scss', 's7.scss'].map(project.path)));
  expect(outcomes[7].css).toContain('red edited');
});

test.for([
  [
    'bootstrap',
    '@import "bootstrap/scss/functions", "bootstrap/scss/variables", "bootstrap/scss/variables-dark", "bootstrap/scss/maps", "bootstrap/scss/mixins";',
    (n) =>
      `@use "t" as *; .a { @include button-variant(tint-color($primary, ${n}0%), $dark); @include media-breakpoint-up(md) { @include font-size(${n}rem) } }`,
    1,
  ],
  [
    'bootstrap',
    '@import "bootstrap/scss/functions", "bootstrap/scss/variables", "bootstrap/scss/variables-dark", "bootstrap/scss/maps", "bootstrap/scss/mixins";',
    (n) => `@import "t"; @import "bootstrap/scss/${['buttons', 'badge', 'nav', 'reboot'][n]}";`,
  ],
  [
    'bulma',
    '',
    (n) =>
      `@use "bulma/sass/${['elements/button', 'components/card', 'form', 'elements/tag'][n]}";`,
  ],
  [
    '@fortawesome/fontawesome-free',
    '@forward "@fortawesome/fontawesome-free/scss/variables";',
    (n) => `@use "t"; .a { order: ${n}; content: "#{t.$css-prefix}" }`,
    1,
  ],
])('sheets on %s (%#)', async ([name, shared, source, runs]) => {
  const files = { ...numbered(4, source), '_t.scss': shared };
  const result = await batchComparer(createProject(files, { packages: [name] }))(entriesOf(files));
  expect(result.outcomes.filter(({ css }) => !css)).toEqual([]);
  if (runs) expect(result.runs).toBe(runs);
});

const BEM =
  '$b: null; $-n: 0; $c: red !default; @mixin b($name) { $b: $name !global; $-n: $-n + 1 !global; .#{$b} { n: $-n; c: $c; @content } }';

test.for([
  ['mixins that assign with !global', (n) => `@use "t"; @include t.b(s${n})`],
  ['assignments to a module', (n) => `@use "t"; t.$c: t.$c ${n}; @include t.b(a)`],
  ['assignments through as *', (n) => `@use "t" as *; $c: $c ${n}; @include b(a)`],
  ['a theme that configures', (n) => `@use "theme"; @use "t"; @include t.b(s${n})`],
  ['a theme that assigns', (n) => `@use "assigns"; @use "t"; @include t.b(s${n})`],
  ['one configuration in each', (n) => `@use "t" with (\n$c: tan\n); @include t.b(s${n})`],
  ['the indented syntax', (n) => `@use "indented" as *; a { b: next() ${n} }`],
  ['@extend of its own rules', (n) => `@use "rules"; %p { b: ${n} } a { @extend %p }`],
  ['a licence after a theme', (n) => `@use "rules"; /* © */ @use "t"; a { b: ${n} }`],
  ['a variable between loads', (n) => `$n: ${n}; @use "t"; @include t.b(s#{$n})`],
  ['a deprecation in shared code', (n) => `@use "old"; a { b: old.half(${n}) }`],
  ['a plain CSS module', (n) => `@use "plain"; a { b: ${n} }`],
  ['an undeclared !global', (n) => `@use "late"; a { b: late.$x; @include late.set(${n}) }`],
  ['a private local variable', (n) => `@use "local"; a { @include local.add(${n}) }`],
  ['a !global that spans lines', (n) => `@use "spans"; a { @include spans.add(${n}) }`],
  ['a heading in a partial', (n) => `@use "headed"; a { b: ${n} }`],
  [
    'a heading of their own',
    (n) => `/* s${n} */\n@use "rules"; /* why */\n@use "t"; a { b: ${n} }`,
  ],
  ['headings in the indented syntax', (n) => `@use "headed-sass"; a { b: ${n} }`],
  ['headings and a configuration', (n) => `/* s${n} */ @use "headed" with ($h: ${n});`],
  ['Windows line ends', (n) => `/* s${n}\r\n */\r\n@use "crlf";\r\na { b: ${n} }\r\n`],
  ['a web font in a partial', (n) => `@use "rules"; @use "font"; a { b: ${n} }`],
  ['a web font of their own', (n) => `@use "rules"; a { b: c } @import "//example.com/${n}";`],
  [
    'headings and web fonts',
    (n) => `/* s${n} */ @use "${['font', 'headed', 't'][n % 3]}" as x; @use "font";`,
  ],
  ['a web font beside a Sass import', (n) => `@import "rules", "//example.com/${n}", "old";`],
  ['a web font in plain CSS', (n) => `@use "rules"; @use "font-css"; a { b: ${n} }`],
  ['@use in an imported file', (n) => `@import "headed"; a { b: $h ${n} }`],
  ['@forward in an imported file', (n) => `$c: ${n}; @import "forwards"; @include b(a)`],
  ['a partial that imports a file with @use', (n) => `@use "imports"; a { b: imports.$h ${n} }`],
  [
    'one module by @use and through @import',
    (n) => `@use "rules"; @import "headed"; a { b: ${n} }`,
  ],
  ['"@use" in a string and after code', (n) => `@use "t"; a { b: "@use ${n}" } // was @import`],
  ['a scanner trap', () => '@use "trap"; a { @include trap.m }'],
])('sheets with %s share one run', async ([, source]) => {
  const files = {
    ...numbered(6, source),
    '_t.scss': BEM,
    '_theme.scss': '@forward "t" with ($c: blue);',
    '_assigns.scss': '@use "t"; t.$c: green; @include t.b(theme);',
    '_indented.sass': '$_n: 0\n@function next()\n\t$_n: $_n + 1 !global\n\t@return $_n',
    'plain.css': '.p { &:hover { top: 0 } }',
    '_late.scss': '@mixin set($to) { $x: $to !global }',
    '_local.scss':
      '$-n: 0; @mixin add($x) { $-sum: $-n + $x; $-n: max($-sum, (1)) !global; n: $-n }',
    '_spans.scss':
      '$-n: 0; @mixin add($x) { $-sum: $-n + $x;\n$-n: max(\n((((($-sum))))),\nlength("#{$x}")\n) !global; n: $-n }',
    '_rules.scss': ':root { --a: 1 }',
    '_headed.scss': `/* Tools */ @use './rules'; $h: 0 !default; .h { a: $h }`,
    '_headed-sass.sass': '/* Tools\n   and more\n@use "rules"\n/* Why */\n@use "t"',
    '_crlf.sass': '/* Tools */\r\n@use "rules"\r\n@use "t" with ($c: tan)\r\n',
    '_font.scss': `/* Fonts */\n@use "t";\n@import url(https://example.com/f?w=400;700); /* Inter */`,
    'font-css.css': '/* Fonts */\n@import "https://example.com/f";\np { top: 0 }',
    '_forwards.scss': '@forward "t";',
    '_imports.scss': '@import "headed";',
    '_old.scss': '@function half($x) { @return $x/2 }',
    '_trap.scss': `$u: "#{1 /* it's */}"; $n: 0; @mixin m { $n: $n + 1 !global; i: $n }`,
  };
  const { outcomes, runs } = await batchComparer(createProject(files))(entriesOf(files));
  expect([outcomes.filter(({ code }) => code), runs]).toEqual([[], 1]);
});

test.for([
  ['by itself, take one run', '@extend %control', 1],
  ['through a mixin, take two runs', '@include t.control', 2],
])('sheets that each extend a shared rule by one name, %s', async ([, body, expected]) => {
  const files = {
    ...numbered(12, (n) => `@use "t"; .root { order: ${n}; ${body} }`),
    '_t.scss': '@forward "controls";\n@mixin control {\n  @extend %control\n}',
    '_controls.scss': '%control { top: 0 }',
  };
  const { outcomes, runs } = await batchComparer(createProject(files))(entriesOf(files));
  expect([outcomes.filter(({ code }) => code), runs]).toEqual([[], expected]);
});

const assigningPart = (part) => ({
  ...numbered(6, (n) => `@use "t"; ${n % 2 ? '@use "part";' : ''} @include t.b(s${n})`),
  '_t.scss': `${BEM} @function enter($name) { $b: $name !global; @return $name }`,
  '_part.scss': `@use "t"; ${part}`,
});

test('a few sheets load a module for themselves if it may assign as it loads', async () => {
  const files = assigningPart('@include t.b(part);');
  expect((await batchComparer(createProject(files))(entriesOf(files))).runs).toBe(1);
});

test('a module that assigns unforeseen costs a second run, the first time only', async () => {
  const files = assigningPart('$name: t.enter(part);');
  const project = createProject(files);
  const compare = batchComparer(project);
  expect((await compare(entriesOf(files))).runs).toBe(2);
  project.replace('_t.scss', 'red', 'tan');
  expect((await compare(entriesOf(files))).runs).toBe(1);
});

test.for([
  {
    name: 'element-plus',
    sheets: ['theme-chalk/src/*.scss', '!**/index.scss', '!**/display.scss'],
    theme: `@forward 'element-plus/theme-chalk/src/common/var.scss' with ($text-color: ('primary': #123456));`,
  },
  {
    name: 'vuetify',
    sheets: ['lib/components/*/V*.sass'],
    theme: `@use 'vuetify/lib/styles/settings' with ($border-color-root: #123456);`,
  },
  {
    name: 'bootstrap',
    sheets: ['scss/_*.scss', '!**/_{functions,variables,variables-dark,maps,mixins,type}.scss'],
    prefix: `@import ${['functions', 'variables', 'variables-dark', 'maps', 'mixins'].map((part) => `'bootstrap/scss/${part}'`)};`,
  },
])('every sheet of $name', { timeout: 240_000 }, async ({ name, sheets, theme = '', prefix }) => {
  const project = createProject({ 'theme.scss': theme }, { packages: [name] });
  const additionalData = (source, file) =>
    `${prefix ?? `@use "/theme.scss" as *${file.endsWith('.sass') ? '' : ';'}`}\n${source}`;
  const names = globSync(sheets, { cwd: project.path(`node_modules/${name}`) });
  const compare = batchComparer(project, { sass: { additionalData } });
  const { outcomes, runs } = await compare(names.map((each) => `${name}/${each}`));
  expect(outcomes.filter(({ code }) => code)).toEqual([]);
  expect(outcomes.length).toBeGreaterThan(30);
  expect(runs).toBeLessThanOrEqual(8);
});
