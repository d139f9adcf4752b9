import fs from 'node:fs';
import { basename } from 'node:path';
import autoprefixer from 'autoprefixer';
import fc from 'fast-check';
import postcss from 'postcss';
import postcssModules from 'postcss-modules';
import { describe, expect, test } from 'vitest';
import { rulesOf } from '../../support/css.js';
import { createProject } from '../../support/project.js';
import { get } from '../../support/request.js';
import { serveProject } from '../../support/server.js';
import { describeSuite, suitePath } from '../../support/suites.js';

const generateScopedName = (name, file) =>
  `_${basename(file, '.css').replaceAll('.', '_')}_${name}`;

describeSuite('the test files of postcss-modules', () => {
  /** The text of a Jest snapshot. */
  function snapshot(title) {
    const all = fs.readFileSync(suitePath('postcss-modules/expected.snap'), 'utf8');
    const start = all.indexOf('`] = `', all.indexOf(`: ${title} 1\``)) + '`] = `'.length;
    return all.slice(start, all.indexOf('`;', start)).trim();
  }
  const expectedRules = (title) => rulesOf(snapshot(title).slice(1, -1));
  const expectedClasses = (title) =>
    Object.fromEntries(
      [...snapshot(title).matchAll(/"(.*?)": "(.*)",/g)].map((row) => row.slice(1)),
    );

  /** Its files are not called `.module.css`, so each is asked for as it is when composed from. */
  async function compile(name, modules, browsers) {
    const root = suitePath('postcss-modules/in');
    const seen = {};
    const server = await serveProject(
      { root },
      {
        alias: { 'test-fixture-in': '.' },
        postcss: { plugins: browsers ? [autoprefixer(browsers)] : [] },
        modules: {
          generateScopedName,
          getJSON: (file, classes) => (seen[basename(file)] = classes),
          ...modules,
        },
      },
    );
    const { body } = await get(server, `/@module/${name}.css`);
    return { rules: rulesOf(body), classes: seen[`${name}.css`] };
  }

  test.for([
    ['plugins', 'saves origin plugins'],
    ['classes', 'processes classes'],
    ['comments', 'preserves comments'],
    ['composes', 'composes rules'],
    ['values', 'processes values'],
    ['globalShorthand', 'processes :global shorthand selector'],
    ['localShorthand', 'processes :local shorthand selector'],
    ['global', 'allows to make CSS global', { scopeBehaviour: 'global' }],
  ])('%s.css %s', async ([name, title, modules]) => {
    expect(await compile(name, modules, ['chrome 25', 'firefox 20'])).toEqual({
      rules: expectedRules(`${title} - CSS`),
      classes: expectedClasses(`${title} - JSON`),
    });
  });

  test.for([
    [
      'globalModulePaths',
      'processes globalModulePaths option',
      { globalModulePaths: [/globalModulePaths/] },
    ],
    ['deepCompose', 'processes resolve option'],
  ])('%s.css %s', async ([name, title, modules]) => {
    expect((await compile(name, modules)).rules).toEqual(expectedRules(title));
  });

  test('interpolated.css, whose hashes are of paths in that project', async () => {
    const title = 'generates scoped name with interpolated string - CSS';
    const { rules } = await compile('interpolated', {
      generateScopedName: '[name]__[local]___[hash:base64:5]',
    });
    const unhashed = (rule) => rule.replace(/___[\w-]{5}/, '');
    expect(rules.map(unhashed)).toEqual(expectedRules(title).map(unhashed));
  });
});

describe('generated modules', () => {
  const NAMES = ['a', 'b-c', 'd_e', 'Fg', 'default', '-h'];
  const name = fc.constantFrom(...NAMES);
  const compound = fc.oneof(
    name.map((each) => `.${each}`),
    fc
      .tuple(
        fc.constantFrom(
          '#?',
          'p.?:hover',
          ':global(.?)',
          ':local(.?)',
          ':not(.?)',
          '[x=".?"]',
          ':global .?',
        ),
        name,
      )
      .map(([form, each]) => form.replace('?', each)),
  );
  const selector = fc
    .tuple(fc.array(compound, { minLength: 1, maxLength: 3 }), fc.constantFrom(' ', ' > ', ', '))
    .map(([parts, combinator]) => parts.join(combinator))
    // The dialect takes a bare `:global` only after a space, and not in one selector of a list.
    .filter((text) => !(/[,>]/.test(text) && text.includes(':global ')));
  const declaration = fc.constantFrom(
    'color: ink',
    'margin: gap calc(gap * 2)',
    'content: "a .b-c"',
    'animation: spin 1s ease',
    'animation-name: spin, none',
    'grid-area: a',
    '--x: other',
  );
  const rule = fc
    .tuple(
      selector,
      declaration,
      fc.constantFrom('?', '?', '@media wide { ? }', '@layer x { ? }', '.a { ? }'),
    )
    .map(([head, body, wrapper]) => wrapper.replace('?', `${head} { ${body} }`));
  const extra = fc.constantFrom(
    '@keyframes spin { from { top: gap } }',
    '@keyframes :global(fade) { to { top: 0 } }',
    ':export { shade: ink; size: 1px }',
  );
  const sheet = fc.record({
    rules: fc.array(fc.oneof(rule, rule, extra), { maxLength: 5 }),
    composes: fc.array(fc.tuple(fc.uniqueArray(name, { minLength: 1, maxLength: 2 }), fc.nat(4)), {
      maxLength: 3,
    }),
    importsValues: fc.boolean(),
  });

  /** A sheet refers only to later ones, so there is no cycle. */
  function sourceOf({ rules, composes, importsValues }, index, names) {
    const later = names.slice(index + 1).map((each) => `from "./${basename(each)}"`);
    const origins = [...later, 'from global', ''];
    return [
      `@value ink: #00${index}; @value wide: (min-width: ${index}px);`,
      importsValues && later[0]
        ? `@value gap, ink as other ${later[0]};`
        : `@value gap: ${index}em;`,
      '.base { left: 0 }',
      ...NAMES.map((each, position) => {
        const [composed, origin] = composes[position] ?? [];
        const from = origins[origin % origins.length];
        const composition = composed
          ? `composes: ${from ? `${composed.join(' ')} ${from}` : 'base'};`
          : '';
        return `.${each} { ${composition} order: ${index} }`;
      }),
      ...rules,
    ].join('\n');
  }

  test('give the rules and class maps of the postcss-modules package', async () => {
    const project = createProject();
    const shared = fc.record({
      exportGlobals: fc.boolean(),
      localsConvention: fc.constantFrom(undefined, 'camelCase', 'dashesOnly'),
    });
    const servers = new Map();
    let run = 0;
    const property = fc.asyncProperty(
      fc.array(sheet, { minLength: 1, maxLength: 3 }),
      shared,
      async (sheets, options) => {
        const modules = { generateScopedName, ...options };
        const key = JSON.stringify(options);
        if (!servers.has(key)) servers.set(key, await serveProject(project, { modules }));
        const server = servers.get(key);
        run++;
        const names = sheets.map((_, index) => `${run}/s${index}.module.css`);
        for (const [index, each] of sheets.entries())
          project.write(names[index], sourceOf(each, index, names));

        let classes;
        const reference = postcssModules({ ...modules, getJSON: (_, json) => (classes = json) });
        const { css } = await postcss([reference]).process(project.read(names[0]), {
          from: project.path(names[0]),
        });
        const ours = await server.styles.compile(names[0]);
        expect(ours.classes).toEqual(classes);
        // It repeats a file that is reached twice; styleroots has each once.
        expect(new Set(rulesOf((await get(server, ours.url)).body))).toEqual(new Set(rulesOf(css)));
        expect(rulesOf(ours.css)).toEqual(rulesOf(css).slice(-rulesOf(ours.css).length));
      },
    );
    await fc.assert(property, { seed: 3, numRuns: 100 });
  });
});
