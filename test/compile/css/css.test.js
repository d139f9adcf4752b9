import autoprefixer from 'autoprefixer';
import { describe, expect, test } from 'vitest';
import { compileFirst, failureOf, rulesOf } from '../../support/css.js';
import { createProject } from '../../support/project.js';
import { createStyles } from '../../support/server.js';

const urlsIn = (css) =>
  [...css.matchAll(/"\/@styles\/([^"]*)"/g)].map(([, url]) => url.replace(/\.[0-9a-f]{8}\./, '.'));

describe('@import', () => {
  test('of a data URL is left as it is', async () => {
    const source = '@import "data:text/css,a{top:0}";';
    expect(rulesOf((await compileFirst({ 'a.css': source })).css)).toEqual(rulesOf(source));
  });

  test('is inlined with its media, layer and supports; remote ones stay first', async () => {
    const { css, files } = await compileFirst({
      'a.css':
        '@import "x/b.css" layer(base) supports(display: grid) print;\n@import url(https://example.com/f.css);\na { b: c }',
      'x/b.css': 'b { c: d }',
    });
    expect(rulesOf(css)).toEqual([
      '@import url(https://example.com/f.css)',
      '@media print | @supports (display:grid) | @layer base | b | c:d',
      'a | b:c',
    ]);
    expect(files).toHaveLength(2);
  });

  test('of CSS in a Sass partial is found beside that partial', async () => {
    const { css } = await compileFirst({
      'a.scss': '@use "x/b";',
      'x/_b.scss': '@import "c.css";',
      'x/c.css': 'c { d: e }',
    });
    expect(rulesOf(css)).toEqual(['c | d:e']);
  });

  test('keeps files of equal text whose URLs lead to different files', async () => {
    const same = 'a { background: url(i.png) }';
    const { css } = await compileFirst({
      'a.css': '@import "x/b.css"; @import "y/b.css";',
      'x/b.css': same,
      'y/b.css': same,
      'x/i.png': '1',
      'y/i.png': '2',
    });
    expect(urlsIn(css)).toEqual(['x/i.png', 'y/i.png']);
  });

  test('reports a missing file and a syntax error where they are', async () => {
    expect(await failureOf({ 'a.css': '\n@import "nope.css";' })).toMatchObject({
      code: 'not-found',
      file: 'a.css',
      line: 2,
    });
    expect(await failureOf({ 'a.css': '@import "b.css";', 'b.css': '\n\nb { c: d' })).toMatchObject(
      { code: 'css', file: 'b.css', line: 3, frame: expect.stringContaining('b { c: d') },
    );
  });
});

describe('url()', () => {
  test.for([
    ['a rule', '.b { background: url(./dot.png) }', ''],
    ['a mixin', '@mixin m { background: url(./dot.png) }', '.a { @include m }'],
    ['a variable', '$v: url(./dot.png);', '.a { background: $v }'],
    ['a variable among other values', '$v: url(./dot.png);', '.a { background: red $v no-repeat }'],
  ])('in %s of a partial is resolved from that partial', async ([, partial, use]) => {
    const { css } = await compileFirst({
      'a.scss': `@use "x/b" as *; ${use}`,
      'x/_b.scss': partial,
      'x/dot.png': 'near',
      'dot.png': 'far',
    });
    expect(urlsIn(css)).toEqual(['x/dot.png']);
  });

  test('that Sass has computed is resolved from a partial where the sheet has no such file', async () => {
    const { css } = await compileFirst({
      'a.scss': '@use "x/b"; .a { background: url(b.$v) }',
      'x/_b.scss': '$v: "./dot.png";',
      'x/dot.png': '1',
    });
    expect(urlsIn(css)).toEqual(['x/dot.png']);
  });

  test('that Sass has computed, and that two partials could mean, is left with a warning', async () => {
    const { css, warnings } = await compileFirst({
      'a.scss': '@use "x/b"; @use "y/c"; .a { background: url(c.$v) red }',
      'x/_b.scss': '$v: "dot.png";',
      'y/_c.scss': '$v: "dot.png";',
      'x/dot.png': '1',
      'y/dot.png': '2',
    });
    expect(css).toContain('url("dot.png")');
    expect(warnings).toMatchObject([
      { message: expect.stringContaining('x/dot.png or y/dot.png') },
    ]);
  });

  test('in a string of a partial stays text', async () => {
    const { css } = await compileFirst({
      'a.scss': '@use "x/b";',
      'x/_b.scss': 'b { content: "url(dot.png)"; background: url(dot.png) }',
      'x/dot.png': '1',
    });
    expect([css, urlsIn(css)]).toEqual([expect.stringContaining('"url(dot.png)"'), ['x/dot.png']]);
  });

  test('passed to a mixin is resolved from the caller', async () => {
    const { css } = await compileFirst({
      'a.scss': '@use "x/b"; .a { @include b.m("dot.png") }',
      'x/_b.scss': '@mixin m($u) { background: url($u) }',
      'x/dot.png': '1',
      'dot.png': '2',
    });
    expect(urlsIn(css)).toEqual(['dot.png']);
  });

  test('falls back to the entry sheet, and warns where neither has the file', async () => {
    const { css, warnings, project } = await compileFirst({
      'a.scss': '@use "x/b";',
      'x/_b.scss': 'b {\n  a: url(dot.png);\n  b: url(gone.png);\n}',
      'dot.png': '1',
    });
    expect(urlsIn(css)).toEqual(['dot.png']);
    expect(css).toContain('url(gone.png)');
    expect(warnings).toMatchObject([
      { file: project.path('x/_b.scss'), line: 3, message: expect.stringContaining('gone.png') },
    ]);
  });

  test('keeps suffixes, and works with odd names, aliases, image-set() and custom properties', async () => {
    const { css } = await compileFirst(
      {
        'a.css': `a { a: url(f.eot?#iefix); b: url("é f.png#x"); c: url(%C3%A9%20f.png); d: url(é\\ f.png);
          e: image-set("f.eot" 1x, url(f.eot?v=2) 2x); --f: URL( '@/f.eot' ); g: url(/f.eot) }`,
        'f.eot': '1',
        'é f.png': '2',
      },
      { alias: { '@': '.' } },
    );
    expect(urlsIn(css)).toEqual([
      'f.eot?#iefix',
      '%C3%A9%20f.png#x',
      '%C3%A9%20f.png',
      '%C3%A9%20f.png',
      'f.eot',
      'f.eot?v=2',
      'f.eot',
      'f.eot',
    ]);
  });

  test('leaves data, fragments, other origins and unknown site paths as they are', async () => {
    const source = `a { a: url(data:image/png;base64,AA==); b: url(#id); c: url(https://example.com/a.png); d: url(//example.com/a); e: url(/elsewhere.png); f: url(); content: "url(x.png)" }`;
    expect(await compileFirst({ 'a.css': source })).toMatchObject({ css: source, warnings: [] });
  });

  test.for(['data:,x', '"https://example.com/a"', '#id', "'%23id'"])(
    'in Sass, is found beside url(%s), which names no file',
    async (other) => {
      const files = { 'a.scss': `a { a: url(${other}), url(data.png) }`, 'data.png': '1' };
      expect((await compileFirst(files)).css).toMatch(/data\.[0-9a-f]{8}\.png/);
    },
  );

  test('leads to the style server when the base is a whole URL', async () => {
    const { css, url } = await compileFirst(
      { 'a.css': 'a { b: url(i.png) }', 'i.png': '1' },
      { base: 'http://localhost:9/s' },
    );
    expect(css).toMatch(/url\("http:\/\/localhost:9\/s\/@styles\/i\.[0-9a-f]{8}\.png"\)/);
    expect(url).toMatch(/^http:\/\/localhost:9\/s\/@styles\/a\.[0-9a-f]{8}\.css$/);
  });
});

describe('PostCSS', () => {
  test("the project's config runs, and the files that it declares cause a recompile", async () => {
    const project = createProject({
      'a.scss': 'a { content: WORDS }',
      'word.txt': 'one',
      'more/b.txt': 'two',
      'postcss.config.cjs': `const fs = require('fs'), path = require('path');
        module.exports = { plugins: [{ postcssPlugin: 'words', Once(root, { result }) {
          const file = path.join(__dirname, 'word.txt'), dir = path.join(__dirname, 'more');
          result.messages.push({ type: 'dependency', file }, { type: 'dir-dependency', dir, glob: '**/*.txt' });
          const words = [file, ...fs.readdirSync(dir).map((name) => path.join(dir, name))].map((each) => fs.readFileSync(each, 'utf8'));
          root.walkDecls((decl) => { decl.value = words.join(' ') });
        } }] };`,
    });
    const styles = createStyles(project);
    const content = async () => rulesOf((await styles.compile('a.scss')).css)[0];
    expect(await content()).toBe('a | content:one two');
    project.write('word.txt', 'uno');
    expect(await content()).toBe('a | content:uno two');
    project.write('more/c.txt', 'three');
    expect(await content()).toBe('a | content:uno two three');
  });

  test("a plugin's error and warning are traced to the partial", async () => {
    const files = { 'a.scss': '@use "b";', '_b.scss': '\n\nb {\n  float: left;\n}' };
    const plugin = (Declaration) => ({
      postcss: { plugins: [{ postcssPlugin: 'strict', Declaration }] },
    });
    const refuse = (decl) => Promise.reject(decl.error('No floats'));
    expect(await failureOf(files, plugin(refuse))).toMatchObject({
      code: 'postcss',
      file: '_b.scss',
      line: 4,
      reason: expect.stringContaining('No floats'),
    });
    const { warnings, project } = await compileFirst(
      files,
      plugin((decl, { result }) => void decl.warn(result, 'A float')),
    );
    expect(warnings).toMatchObject([
      { message: 'A float', file: project.path('_b.scss'), line: 4 },
    ]);
  });

  test('a broken config is a StyleError', async () => {
    expect(
      await failureOf({ 'a.css': '', 'postcss.config.cjs': 'throw new Error("oops")' }),
    ).toMatchObject({ code: 'config', reason: expect.stringContaining('oops') });
  });

  test('inline plugins run', async () => {
    const { css } = await compileFirst(
      { 'a.css': 'a { user-select: none }' },
      { postcss: { plugins: [autoprefixer({ overrideBrowserslist: 'safari 14' })] } },
    );
    expect(css).toContain('-webkit-user-select');
  });
});

describe('targets', () => {
  const nested = 'a { & b { user-select: none } }';

  test('with none, CSS is left as it is', async () => {
    expect((await compileFirst({ 'a.css': nested })).css).toBe(nested);
  });

  test.for([
    [{ targets: 'safari 14' }, {}],
    [{ targets: { safari: 14 << 16 } }, {}],
    [{}, { '.browserslistrc': 'safari 14' }],
  ])('lower and prefix: %j %j', async ([options, files]) => {
    const { css } = await compileFirst({ 'a.css': nested, ...files }, options);
    expect(rulesOf(css)).toEqual(['a b | -webkit-user-select:none', 'a b | user-select:none']);
  });
});

describe.for([[undefined], ['chrome 110, safari 15']])('minifying for %s', ([targets]) => {
  async function built(source) {
    const project = createProject({ 'a.css': source });
    const { files } = await createStyles(project, { targets }).build({
      entries: ['a.css'],
      outDir: project.path('dist'),
    });
    return project.read(`dist/${files[0].path}`);
  }

  test.for([
    ['a { color: red; *zoom: 1; top: 0 }', ['color:red', '*zoom:1', 'top:0']],
    [
      'a { color: red; color: blue\\9; _height: 1px; $width: 0 }',
      ['color:red', 'color:blue\\9', '_height:1px'],
    ],
    [
      'a { filter: progid:DXImageTransform.Microsoft.Alpha(Opacity=50); top: 0 }',
      ['progid:DXImageTransform', 'top:0'],
    ],
    [
      '@media screen and (min-width: 0\\0) { a { top: 0 } } b { left: 0 }',
      ['(min-width:0\\0) | a | top:0', 'b | left:0'],
    ],
    [
      '@media \\0screen { a { top: 0 } } b { left: 0 }',
      ['@media \\0screen | a | top:0', 'b | left:0'],
    ],
    [
      'a >>> b { top: 0 } c { left: 0 } d::before:hover e { right: 0 }',
      ['a >>> b | top:0', 'c | left:0', 'e | right:0'],
    ],
    [
      'a { backdrop-filter: blur(2px); -webkit-backdrop-filter: blur(2px) }',
      ['| backdrop-filter:blur(2px)', '-webkit-backdrop-filter:blur(2px)'],
    ],
    [
      'a { translate: 1px; transform: scale(2); rotate: 3deg }',
      ['translate:1px', 'transform:scale(2)', 'rotate:3deg'],
    ],
    ['a { color: light-dark(red, green) }', ['color:light-dark(red,green)']],
    ['a { height: 100vh; height: 100dvh }', ['height:100vh', 'height:100dvh']],
    ['@media (min-width: 10px) { a { top: 0 } }', ['(min-width:10px)']],
  ])('keeps all of %s', async ([source, expected]) => {
    const rules = rulesOf(await built(source));
    for (const text of expected) expect(rules).toContainEqual(expect.stringContaining(text));
  });

  test('keeps the order of layers', async () => {
    const css = await built('@layer b, a; @layer a { p { top: 0 } } @layer b { p { top: 1px } }');
    expect([
      ...new Set(css.match(/(?<=@layer )[ab,]+/g).flatMap((names) => names.split(','))),
    ]).toEqual(['b', 'a']);
  });
});
