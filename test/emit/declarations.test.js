import fs from 'node:fs';
import { join } from 'node:path';
import { originalPositionFor, TraceMap } from '@jridgewell/trace-mapping';
import { describe, expect, test } from 'vitest';
import { run, startNode } from '../support/command.js';
import { compileFirst } from '../support/css.js';
import { CHECKOUT, createProject } from '../support/project.js';

const TYPED = { modules: { generateSourceTypes: true } };
const LONG_AGO = new Date(1e12);

/** Where go-to-definition lands from each mention of `text` in a declaration file. */
function definitionsOf(declarations, text) {
  const map = new TraceMap(
    Buffer.from(/json;charset=utf-8;base64,(.*)/.exec(declarations)[1], 'base64').toString(),
  );
  const places = declarations.split('\n').flatMap((row, index) => {
    if (!row.includes(text) || row.startsWith('//')) return [];
    const { source, line, column } = originalPositionFor(map, {
      line: index + 1,
      column: row.indexOf(text),
    });
    return `${source}:${line}:${column + 1}`;
  });
  return [...new Set(places)];
}

describe('generateSourceTypes', () => {
  test('writes only when the types change, and only beside modules of the project', async () => {
    const { project, styles } = await compileFirst(
      {
        'a.module.scss':
          '.a { composes: b from "./b.css"; composes: c from "kit/c.module.css"; top: 0 }',
        'b.css': '.b { top: 0 }',
        'node_modules/kit/c.module.css': '.c { top: 0 }',
      },
      TYPED,
    );
    expect(project.list('.').filter((name) => name.endsWith('.d.ts'))).toEqual([
      'a.module.scss.d.ts',
    ]);
    const file = project.path('a.module.scss.d.ts');
    fs.utimesSync(file, LONG_AGO, LONG_AGO);
    project.replace('a.module.scss', 'top: 0', 'top: 1px');
    await styles.compile('a.module.scss');
    expect(fs.statSync(file).mtime).toEqual(LONG_AGO);

    project.replace('a.module.scss', '.a {', '.renamed {');
    await styles.compile('a.module.scss');
    expect(project.read('a.module.scss.d.ts')).toContain('"renamed"');
  });

  test.for(['postcss', 'lightningcss'])(
    'go-to-definition lands on the rule, with %s',
    async (transformer) => {
      const { project } = await compileFirst(
        {
          'a.module.scss': [
            '@use "parts/p";',
            '.card .card-title { top: 0 }',
            '',
            '.card-title {',
            '  top: 1px;',
            '  &--big { top: 2px }',
            '}',
            '.alias { composes: card-title }',
            '.md\\:wide { top: 3px }',
          ].join('\n'),
          'parts/_p.scss': '\n\n  .shared { top: 0 }',
        },
        { transformer, modules: { generateSourceTypes: true, localsConvention: 'dashesOnly' } },
      );
      const declarations = project.read('a.module.scss.d.ts');
      const names = ['"cardTitle"', 'cardTitleBig', 'shared', 'alias', 'md:wide'];
      expect(names.map((name) => definitionsOf(declarations, name))).toEqual([
        ['a.module.scss:4:1'],
        ['a.module.scss:6:3'],
        ['parts/_p.scss:3:3'],
        ['a.module.scss:8:1'],
        ['a.module.scss:9:1'],
      ]);
    },
  );

  test('go-to-definition lands on a value', async () => {
    const source = '.a { background-color: red }\n@value color: red;\n:export {\n  gap: 1px;\n}';
    const { project } = await compileFirst({ 'a.module.css': source }, TYPED);
    const declarations = project.read('a.module.css.d.ts');
    expect(definitionsOf(declarations, 'color')).toEqual([expect.stringContaining('css:2:')]);
    expect(definitionsOf(declarations, 'gap')).toEqual(['a.module.css:4:3']);
  });
});

describe('styleroots types', () => {
  test('makes a misspelt class a type error', async () => {
    const project = createProject({
      'a.module.scss':
        '.title { top: 0 } .foo-bar { top: 0 } .default { top: 0 } .import { top: 0 }',
      'empty.module.css': '',
      'main.ts': [
        `import classes, { title, "foo-bar" as fooBar, import as imported } from './a.module.scss';`,
        `import none from './empty.module.css';`,
        `export const all: string[] = [title, fooBar, imported, classes.default, classes['foo-bar']];`,
        `classes.titel;`,
        `none.any;`,
      ].join('\n'),
      'tsconfig.json': JSON.stringify({
        compilerOptions: {
          module: 'esnext',
          moduleResolution: 'bundler',
          noEmit: true,
          types: [],
          lib: ['es5'],
        },
      }),
    });
    expect((await run(project, 'types')).status).toBe(0);
    const tsc = join(CHECKOUT, 'node_modules/typescript/bin/tsc');
    const { stdout } = await startNode(project.root, [tsc]).ended;
    expect(stdout.match(/^\S+\(\d+/gm)).toEqual(['main.ts(4', 'main.ts(5']);
  });

  test('--check writes nothing, and fails until the types are current', async () => {
    const project = createProject({ '[id]/a.module.css': '.a {}' });
    const check = await run(project, 'types', '--check');
    expect(check).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('a.module.css.d.ts'),
    });
    expect(project.exists('[id]/a.module.css.d.ts')).toBe(false);
    expect((await run(project, 'types', '**/*.css')).stdout).toContain('Wrote');
    expect((await run(project, 'types', '--check')).status).toBe(0);
    project.write('[id]/a.module.css', '\n\n.a {}');
    expect((await run(project, 'types', '--check')).status).toBe(0);
    project.write('[id]/a.module.css', '.b {}');
    expect((await run(project, 'types', '--check')).status).toBe(1);
  });

  test('a folder stands for the modules in it', async () => {
    const project = createProject({ '[id]/x/a.module.css': '.a {}', 'b.module.css': '.b {}' });
    expect((await run(project, 'types', '[id]/')).status).toBe(0);
    expect(project.list('.').filter((name) => name.endsWith('.d.ts'))).toEqual([
      '[id]/x/a.module.css.d.ts',
    ]);
    expect((await run(project, 'types', '.')).stdout).toContain('2 CSS Modules');
  });

  test('reports a broken module and a file that cannot be written, and types the rest', async () => {
    const project = createProject({
      'a.module.css': '\n.a {',
      'b.module.css': '.b {}',
      'b.module.css.d.ts/in-the-way': '',
      'c.module.css': '.c {}',
    });
    const { status, stderr } = await run(project, 'types');
    expect(status).toBe(1);
    expect(stderr).toMatch(/a\.module\.css:2:1[^]*b\.module\.css\.d\.ts/);
    expect(stderr).not.toMatch(/^\s+at /m);
    expect(project.exists('c.module.css.d.ts')).toBe(true);
  });
});
