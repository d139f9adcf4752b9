import fc from 'fast-check';
import { parseAst as parseWithRolldown } from 'rolldown/parseAst';
import { parseAst as parseWithRollup } from 'rollup/parseAst';
import { expect, test } from 'vitest';
import { findImports } from '../../src/server/emit/chunk-imports.ts';
import { rewriteDeclaration } from '../../src/server/library/manifest/declaration-imports.ts';
import { setMembers } from '../../src/server/library/manifest/json-edit.ts';
import { parsePackageJson } from '../../src/server/library/package-json.ts';

const holds = (...args) => fc.assert(fc.property(...args), { seed: 5, numRuns: 300 });

/** Code in which `§` stands for a real specifier, among text that only looks like one. */
const programs = (real, decoys) =>
  fc
    .tuple(
      fc.array(fc.constantFrom(...real, ...decoys), { maxLength: 12 }),
      fc.constantFrom('\n', '\r\n', ' /* é😀 " */ '),
    )
    .map(([parts, gap]) => parts.join(gap));

test('exactly the specifiers of a declaration file are rewritten', () => {
  const real = [
    "export * from '§';",
    'import type { A } from /* \' */ "§";',
    "import '§';",
    "type B = Array<import('§').B>;",
    "type C = `a${import( '§' ).C}`;",
    "import D = require('§');",
    "declare module '§' {}",
  ];
  const decoys = [
    "/** import { A } from './a'; */",
    "// it's from './a'\n",
    `type E = "import('./a')";`,
    "type F = `from './a'`;",
    "interface G { from: './a'; import(path: './a'): void }",
    "export * from 'other';",
  ];
  holds(programs(real, decoys), (text) => {
    const result = rewriteDeclaration(text.replaceAll('§', './a'), (id) =>
      id === './a' ? './a.cjs' : undefined,
    );
    expect(result).toBe(text.replaceAll('§', './a.cjs'));
  });
});

test.each([
  ['Rollup', parseWithRollup],
  ['Rolldown', parseWithRolldown],
])("exactly the imports of a chunk are found, and can be removed, with %s's parser", (_, parse) => {
  const real = [
    'import"§";',
    "export * from '§';",
    'require(`§`),f();',
    'f((require("§"),1).a);',
    'f(()=>import("§"));',
    'if(a)require("§");else f();',
  ];
  const decoys = [
    'f(`import "./a.css"`);',
    'f(/require("a")/);',
    'a.require("./a.css");',
    'import(`./${a}`);',
  ];
  holds(programs(real, decoys), (text) => {
    let code = text.replaceAll('§', './a.css');
    const found = findImports(parse(code)).sort((a, b) => b.literal.start - a.literal.start);
    const literals = found.map(({ literal }) => code.slice(literal.start + 1, literal.end - 1));
    expect(literals).toEqual([...text.matchAll(/§/g)].map(() => './a.css'));

    for (const { start, end, text } of found.flatMap(({ removal }) => removal ?? [])) {
      code = code.slice(0, start) + text + code.slice(end);
    }
    expect(findImports(parse(code))).toHaveLength(text.split('export *').length - 1);
  });
});

test('an edit of package.json gives what printing the edited value would', () => {
  const key = fc.constantFrom('.', './a', './"b"', './é', 'import');
  const value = fc.jsonValue({ maxDepth: 2 });
  const changes = fc.array(fc.tuple(key, fc.option(value, { nil: undefined })));
  const style = fc.tuple(fc.constantFrom('', '  ', '    ', '\t'), fc.constantFrom('\n', '\r\n'));
  holds(fc.dictionary(key, value), changes, style, (exports, pairs, [indent, eol]) => {
    const print = (field) =>
      `${JSON.stringify({ name: 'ui', exports: field, last: [1] }, null, indent)}\n`.replaceAll(
        '\n',
        eol,
      );
    const edited = setMembers(
      parsePackageJson('package.json', print(exports)),
      ['exports'],
      new Map(pairs),
    );
    expect(edited).toBe(print({ ...exports, ...Object.fromEntries(pairs) }));
  });
});
