import { basename } from 'node:path';
import { describe, expect, test } from 'vitest';
import { compileFirst, failureOf, rulesOf, svg } from '../../support/css.js';
import { createProject } from '../../support/project.js';
import { get } from '../../support/request.js';
import { createStyles, serveProject } from '../../support/server.js';

/** `.title` in `a.module.css` becomes `a_title`. */
const READABLE = {
  modules: { generateScopedName: (name, file) => `${basename(file).split('.')[0]}_${name}` },
};

/** The local names in a class list, without the hashes of the default pattern. */
const localsOf = (value) => value.replace(/(?<=^| )_(\S+)_[a-z\d]{7}(?= |$)/g, '$1');

/** Evaluates the module that a page gets, with a runtime that does nothing. */
async function importFrom(server, path) {
  const { body } = await get(server, `${path}?import`);
  const code = body.replace(/^import .*/, 'const sheets = { define() {}, use() {} };');
  return import(
    /* @vite-ignore */ `data:text/javascript;base64,${Buffer.from(code).toString('base64')}`
  );
}

describe.for(['postcss', 'lightningcss'])('%s engine', (transformer) => {
  const options = { transformer };

  test('a base that two modules compose stands once, before both', async () => {
    const server = await serveProject(
      createProject({
        'a.module.css': '.a { composes: base from "./base.module.css"; font-size: 14px }',
        'b.module.css': '.b { composes: base from "./base.module.css"; top: 0 }',
        'base.module.css': '.base { font-size: 32px }',
      }),
      options,
    );
    const tags = await server.styles.tags(['a.module.css', 'b.module.css']);
    const urls = [...tags.matchAll(/href="(.*?)"/g)].map(([, url]) => url);
    const bodies = await Promise.all(urls.map(async (url) => (await get(server, url)).body));
    expect(rulesOf(bodies.join('')).map((rule) => rule.split(' | ')[1])).toEqual([
      'font-size:32px',
      'font-size:14px',
      'top:0',
    ]);
  });

  test('composes from Sass, a package, an alias and global, over several levels', async () => {
    const { classes, imports } = await compileFirst(
      {
        'a.module.scss': `.own { top: 0 }
          .a {
            composes: own;
            composes: one from "./one.module.scss";
            composes: button from "kit/button.css";
            composes: aliased from "@/aliased.module.sass";
            composes: page from global;
          }`,
        'one.module.scss': '$n: two; .one { composes: #{$n} from "./two.module.css" }',
        'two.module.css': '.two { top: 2px }',
        'src/aliased.module.sass': '.aliased\n  top: 3px',
        'node_modules/kit/package.json': '{ "name": "kit", "version": "2.0.0" }',
        'node_modules/kit/button.css': '.button { top: 4px }',
      },
      { ...options, alias: { '@': './src' } },
    );
    expect(localsOf(classes.a)).toBe('a own one two button aliased page');
    expect(imports).toEqual([
      'app/two.module.css',
      'app/one.module.scss',
      'kit@2.0.0/button.css?module',
      'app/src/aliased.module.sass',
    ]);
  });

  test('composes inside @layer', async () => {
    const { classes, css } = await compileFirst(
      {
        'a.module.css': '@layer ui { .a { composes: b from "./b.module.css"; top: 0 } }',
        'b.module.css': '@layer base { .b { top: 1px } }',
      },
      options,
    );
    expect(localsOf(classes.a)).toBe('a b');
    expect(rulesOf(css)).toEqual([`@layer ui | .${classes.a.split(' ')[0]} | top:0`]);
  });

  test('a plain file is scoped where it is composed from, and left alone where it is not', async () => {
    const { styles, classes } = await compileFirst(
      { 'a.module.css': '.a { composes: b from "./b.css" }', 'b.css': '.b { top: 0 }' },
      options,
    );
    expect(classes.a).toMatch(/ _b_\w{7}$/);
    expect(await styles.compile('b.css')).toMatchObject({ id: 'app/b.css', classes: {} });
  });

  test('names depend on neither the content nor the folder, and differ between files', async () => {
    const files = { 'src/a.module.scss': '.x { top: 0 }', 'src/b.module.scss': '.x { top: 0 }' };
    const first = await compileFirst(files, options);
    const second = await compileFirst({ 'src/a.module.scss': '.y { a: b } .x { a: c }' }, options);
    const below = createStyles(first.project, { ...options, root: first.project.path('src') });
    expect(first.classes.x).toMatch(/^_x_[a-z\d]{7}$/);
    expect(second.classes.x).toBe(first.classes.x);
    expect((await below.compile('a.module.scss')).classes).toEqual(first.classes);
    expect((await below.compile('b.module.scss')).classes).not.toEqual(first.classes);
  });

  test('awkward names are all exported, by name where JavaScript allows it', async () => {
    const names = ['__proto__', 'a', 'constructor', 'default', 'foo-bar', 'import', 'sm:é'];
    const css = names.map((name) => `.${name.replace(':', '\\:')} {}`).join('\n');
    const server = await serveProject(createProject({ 'a.module.css': css }), options);
    const { default: classes, ...named } = await importFrom(server, '/a.module.css');
    expect(Object.keys(classes).sort()).toEqual(names);
    expect(names.map((name) => localsOf(classes[name]))).toEqual(names);
    expect(rulesOf((await server.styles.compile('a.module.css')).css)).toEqual([]);
    expect(Object.entries(named).sort()).toEqual(
      Object.entries(classes)
        .filter(([name]) => name !== 'default')
        .sort(),
    );
  });

  test.for([
    ['named', ['a', 'default']],
    ['default', ['default']],
  ])('exportMode %s', async ([exportMode, keys]) => {
    const project = createProject({ 'a.module.css': '.a { top: 0 } .default { top: 0 }' });
    const server = await serveProject(project, { ...options, modules: { exportMode } });
    const module = await importFrom(server, '/a.module.css');
    expect(Object.keys(module)).toEqual(keys);
    expect(typeof module.default).toBe(exportMode === 'named' ? 'string' : 'object');
  });

  test.for([
    ['camelCase', ['a-b_c', 'aBC']],
    ['camelCaseOnly', ['aBC']],
    ['dashes', ['a-b_c', 'aB_c']],
    ['dashesOnly', ['aB_c']],
    [
      (name, scoped, file) => `${name} ${localsOf(scoped)} ${basename(file)}`,
      ['a-b_c a-b_c d-e a.module.css'],
    ],
  ])(
    'localsConvention %s renames exports, and not what is composed',
    async ([convention, keys]) => {
      const { classes } = await compileFirst(
        {
          'a.module.css': '.a-b_c { composes: d-e from "./b.module.css" }',
          'b.module.css': '.d-e { top: 0 }',
        },
        { ...options, modules: { localsConvention: convention } },
      );
      expect(Object.keys(classes)).toEqual(keys);
      expect(localsOf(classes[keys[0]])).toBe('a-b_c d-e');
    },
  );

  test('hashPrefix changes the names', async () => {
    const files = { 'a.module.css': '.a { top: 0 }' };
    const plain = await compileFirst(files, options);
    const prefixed = await compileFirst(files, { ...options, modules: { hashPrefix: 'x' } });
    expect(prefixed.classes.a).not.toBe(plain.classes.a);
  });

  test('old hacks pass through a module', async () => {
    const source = '.a { *zoom: 1; color: red; color: blue\\9 }';
    const { css, classes } = await compileFirst({ 'a.module.css': source }, options);
    expect(rulesOf(css).sort()).toEqual(rulesOf(source.replace('a', classes.a)).sort());
  });

  describe('errors', () => {
    const B = { 'b.module.css': '.title { top: 0 }' };
    test.for([
      ['a missing name', 'composes: titel from "./b.module.css"', 'modules', /no "titel".*"title"/],
      ['a missing file', 'composes: x from "./B.module.css"', 'not-found', /mean "b\.module\.css"/],
      ['a missing local name', 'composes: frist', 'modules', /no class "frist".*"first"/],
      ['itself', 'composes: first from "./a.module.scss"', 'modules', /cycle.*a\.module\.scss →/],
    ])('composing %s is reported in the partial', async ([, declaration, code, reason]) => {
      const failure = await failureOf(
        {
          'a.module.scss':
            '@use "p";\n.first { composes: title from "./b.module.css" }\n@include p.m;',
          '_p.scss': `@mixin m {\n  .a {\n    top: 0;\n    ${declaration};\n  }\n}`,
          ...B,
        },
        options,
      );
      expect(failure).toMatchObject({ code, file: '_p.scss', line: 4, column: 5 });
      expect(failure.reason).toMatch(reason);
      expect(failure.frame).toContain(declaration);
    });

    test('a cycle is spelt out', async () => {
      const composing = (name) => `\n.x { composes: x from "./${name}.module.css" }`;
      const failure = await failureOf(
        {
          'a.module.css': composing('b'),
          'b.module.css': composing('c'),
          'c.module.css': composing('b'),
        },
        options,
      );
      expect(failure).toMatchObject({ code: 'modules', file: 'c.module.css', line: 2, column: 6 });
      expect(failure.reason.match(/\w(?=\.module)/g)).toEqual(['b', 'c', 'b']);
    });

    test('a file whose name lies within another is told apart', async () => {
      const failure = await failureOf(
        {
          'a.module.css': '.a { composes: x from "data.css" }\n.b { composes: x from "a.css" }',
          'data.css': '.x { top: 0 }',
        },
        options,
      );
      expect(failure).toMatchObject({ code: 'not-found', line: 2 });
    });

    test('a fault in the composed file has its place there', async () => {
      const failure = await failureOf(
        { 'a.module.css': '.a { composes: b from "./b.scss" }', 'b.scss': '\n.b { top: $no }' },
        options,
      );
      expect(failure).toMatchObject({ code: 'sass', file: 'b.scss', line: 2 });
    });
  });
});

describe('the dialect of postcss-modules', () => {
  test.for([
    [
      'a.module.css',
      ':global .x .y { top: 0 } :global(.x) .y { top: 0 }',
      ['.x .y | top:0', '.x .a_y | top:0'],
    ],
    ['a.module.scss', '.a { :global { .x { top: 0 } } }', ['.a_a .x | top:0']],
    ['a.module.css', ':global { .x { top: 0 } } .y { top: 0 }', ['.x | top:0', '.a_y | top:0']],
    ['a.module.css', '.a { :global { .x :local(.y) { top: 0 } } }', ['.a_a | .x .a_y | top:0']],
    [
      'a.module.css',
      '@keyframes :global(f) { to { top: 0 } } @keyframes g { to { top: 0 } } a { animation: g 1s }',
      ['@keyframes f | to | top:0', '@keyframes a_g | to | top:0', 'a | animation:a_g 1s'],
    ],
    [
      'a.module.css',
      'a { grid-area: head; container-name: card } @container card (width > 0) { a { top: 0 } }',
      ['a | grid-area:head', 'a | container-name:card', '@container card (width > 0) | a | top:0'],
    ],
    [
      'a.module.css',
      '.a :global { > .x, .y { .z { top: 0 } } }',
      ['.a_a | & > .x, .y | .z | top:0'],
    ],
    ['a.module.css', ':global { .x { :local { .y { top: 0 } } } }', ['.x | .a_y | top:0']],
    ['a.module.css', '@value n: 1px; .constructor { top: n }', ['.a_constructor | top:1px']],
  ])('%s: %s', async ([name, source, rules]) => {
    expect(rulesOf((await compileFirst({ [name]: source }, READABLE)).css)).toEqual(rules);
  });

  test('@value and :export cross files, into values, queries and selectors', async () => {
    const { css, classes } = await compileFirst(
      {
        'a.module.scss': `@value wide, brand as ink, b from "./b.module.css";
          @value line: 1px solid ink;
          @media wide { .b .a { border: line } }
          :export { gap: #{2 * 4px}; _ink: ink }`,
        'b.module.css': '@value wide: (min-width: 1px); @value brand: #c00; .b { top: 0 }',
      },
      READABLE,
    );
    expect(rulesOf(css)).toEqual(['@media (min-width:1px) | .b_b .a_a | border:1px solid #c00']);
    expect(classes).toMatchObject({ line: '1px solid #c00', gap: '8px', _ink: '#c00' });
  });

  test('a url() in an imported value leads from the file that defines it', async () => {
    const { css } = await compileFirst({
      'a.module.css': '@value dot from "./kit/b.module.css"; .a { background: dot }',
      'kit/b.module.css': '@value dot: url(./dot.svg);',
      'kit/dot.svg': svg('red'),
    });
    expect(css).toMatch(/url\("\/@styles\/kit\/dot\.\w{8}\.svg"\)/);
  });

  test('a missing @value is reported with the nearest name', async () => {
    const failure = await failureOf({
      'a.module.css': '@value file: "./b.css";\n@value colour from file;',
      'b.css': '@value color: red;',
    });
    expect(failure).toMatchObject({ line: 2, reason: expect.stringContaining('"color"') });
  });

  test("the user's PostCSS runs once on each file, the composed one included", async () => {
    const seen = [];
    const plugin = { postcssPlugin: 'note', Once: (root) => void seen.push(root.toString()) };
    const files = { 'a.module.css': '.a { composes: b from "./b.css" }', 'b.css': '.b { top: 0 }' };
    await compileFirst(files, { postcss: { plugins: [plugin] } });
    expect(seen).toEqual(Object.values(files));
  });

  test('an edit to a composed file reaches its users', async () => {
    const { project, styles } = await compileFirst(
      { 'a.module.css': '.a { composes: b from "./b.css" }', 'b.css': '.b { top: 0 }' },
      READABLE,
    );
    project.write('b.css', '.c { top: 0 } .b { composes: c }');
    expect((await styles.compile('a.module.css')).classes).toEqual({ a: 'a_a b_b b_c' });
  });
});

describe('options', () => {
  const SOURCE = '.a :local(.b) :global(.c) { top: 0 }';
  test.for([
    [{ scopeBehaviour: 'global' }, { b: 'a_b' }],
    [{ globalModulePaths: [/\/a\.module/g] }, { b: 'a_b' }],
    [{ globalModulePaths: [/other/] }, { a: 'a_a', b: 'a_b' }],
    [{ exportGlobals: true }, { a: 'a_a', b: 'a_b', c: 'c' }],
    [{ generateScopedName: '[name]__[local]' }, { a: 'a-module__a', b: 'a-module__b' }],
  ])('%o', async ([modules, classes]) => {
    const options = { modules: { ...READABLE.modules, ...modules } };
    expect((await compileFirst({ 'a.module.css': SOURCE }, options)).classes).toEqual(classes);
  });

  test('modules: false scopes nothing', async () => {
    const { css, classes } = await compileFirst({ 'a.module.css': '.a {}' }, { modules: false });
    expect([css, classes]).toEqual(['.a {}', {}]);
  });

  test("a pattern's hash is the same in any folder, and follows hashPrefix", async () => {
    const nameWith = async (source, hashPrefix) => {
      const modules = { generateScopedName: '[hash:base64:8]', hashPrefix };
      return (await compileFirst({ 'a.module.css': source }, { modules })).classes.a;
    };
    expect(await nameWith('.a { top: 0 }')).toBe(await nameWith('.a { top: 1px }'));
    expect(await nameWith('.a {}', 'x')).not.toBe(await nameWith('.a {}'));
  });

  test('getJSON hears of each version once', async () => {
    const calls = [];
    const getJSON = (file, classes) => calls.push([basename(file), Object.keys(classes)]);
    const { project, styles } = await compileFirst(
      { 'a.module.css': '.a {}' },
      { modules: { getJSON } },
    );
    await styles.compile('a.module.css');
    project.write('a.module.css', '.b {}');
    await styles.compile('a.module.css');
    expect(calls).toEqual([
      ['a.module.css', ['a']],
      ['a.module.css', ['b']],
    ]);
  });

  test('a getJSON that rejects is a warning', async () => {
    const warnings = [];
    const modules = { getJSON: () => Promise.reject(new Error('No room.')) };
    await compileFirst(
      { 'a.module.css': '.a {}' },
      { modules, logger: { warn: (text) => warnings.push(text) } },
    );
    await expect.poll(() => warnings).toEqual([expect.stringMatching(/getJSON.*No room/)]);
  });

  test.for([
    { scopeBehaviour: 'globl' },
    { exportMode: 'all' },
    { localsConvention: 'camel' },
    { scopeBehavior: 'global' },
  ])('%o is refused at once', (modules) => {
    expect(() => createStyles(createProject(), { modules })).toThrow(TypeError);
  });
});

describe("Lightning CSS's cssModules options", () => {
  const using = (cssModules) => ({ transformer: 'lightningcss', lightningcss: { cssModules } });

  test('pattern, with a hash that is the same in any folder', async () => {
    const options = using({ pattern: 'x-[hash]-[local]' });
    const first = await compileFirst({ 'a.module.css': '.a { top: 0 }' }, options);
    const second = await compileFirst({ 'a.module.css': '.a { top: 1px }' }, options);
    expect(first.classes.a).toMatch(/^x-\S+-a$/);
    expect(second.classes).toEqual(first.classes);
  });

  test('dashedIdents, across files', async () => {
    const { styles, css, imports } = await compileFirst(
      {
        'a.module.css': '.a { color: var(--ink from "./b.module.css") }',
        'b.module.css': ':root { --ink: red }',
      },
      using({ dashedIdents: true }),
    );
    const name = (await styles.compile('b.module.css')).classes['--ink'];
    expect(name).toMatch(/^--_ink_\w{7}$/);
    expect(css).toContain(`var(${name})`);
    expect(imports).toEqual(['app/b.module.css']);
  });

  test('dashedIdents leaves old hacks in place', async () => {
    const files = { 'a.module.css': '.a { *zoom: 1; scale: 2 }' };
    const { css, classes } = await compileFirst(files, using({ dashedIdents: true }));
    expect(Object.keys(classes)).toEqual(['a']);
    expect(rulesOf(css)).toEqual([`.${classes.a} | *zoom:1`, `.${classes.a} | scale:2`]);
  });

  test('names are scoped inside declarations and rules that minifying must not touch', async () => {
    const files = {
      'a.module.css': '.a { --n: 2; scale: var(--n) } @media (min-width: 0\\0) { .a { top: 0 } }',
    };
    const { css, classes } = await compileFirst(files, using({ dashedIdents: true }));
    expect(css).toContain(`scale: var(${classes['--n']})`);
    expect(rulesOf(css).at(-1)).toBe(`@media (min-width:0\\0) | .${classes.a} | top:0`);
  });

  test.for([
    [{}, ['a', 'spin'], /^_a_\w{7}$/],
    [{ animation: false }, ['a'], /^_a_\w{7}$/],
    [{ grid: true }, ['a', 'head', 'spin'], /^_\w{7}_a$/],
    [{ pattern: 'x-[local]' }, ['a', 'head', 'spin'], /^x-a$/],
  ])('%o scopes %j', async ([cssModules, names, pattern]) => {
    const files = { 'a.module.css': '.a { grid-area: head; animation-name: spin }' };
    const { classes } = await compileFirst(files, using(cssModules));
    expect(Object.keys(classes)).toEqual(names);
    expect(classes.a).toMatch(pattern);
  });

  test('pure refuses a global selector, with its place', async () => {
    const files = { 'a.module.scss': '.a { top: 0 }\n\n\n\ndiv { top: 0 }' };
    expect(await failureOf(files, using({ pure: true }))).toMatchObject({
      code: 'modules',
      line: 5,
    });
  });

  test.for(['@value a: red;', ':export { a: red }', ':global .x { top: 0 }'])(
    '%s is never passed over in silence',
    async (source) => {
      const message = await compileFirst({ 'a.module.css': `\n${source}` }, using({})).then(
        ({ warnings }) => warnings[0],
        (error) => error,
      );
      expect(message).toMatchObject({ line: 2 });
    },
  );
});
