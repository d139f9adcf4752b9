import fs from 'node:fs';
import { join, win32 } from 'node:path';
import { describe, expect, test } from 'vitest';
import {
  decodeBytes,
  decodeStylesheet,
  encodingOf,
} from '../../../src/server/compile/read/decode.ts';
import { ancestors, isInside, relativePath } from '../../../src/server/compile/support/paths.ts';
import { parseRoute, routeOfFile } from '../../../src/server/http/routes.ts';
import { compileFirst, failureOf, recordingLogger, rulesOf, svg } from '../../support/css.js';
import { createProject } from '../../support/project.js';
import { connect, get } from '../../support/request.js';
import { createStyles, serveProject } from '../../support/server.js';
import { describeSuite, suitePath } from '../../support/suites.js';

const latin1 = (text) => Buffer.from(text, 'latin1');
const utf16 = (text) => Buffer.from(`\uFEFF${text}`, 'utf16le');

/** Each way in which a file is read, as `[entry, its text, the file]`. */
const ROLES = [
  ['x.css'],
  ['x.scss'],
  ['use.scss', '@use "p";', '_p.scss'],
  ['import.css', '@import "i.css";', 'i.css'],
  ['composes.module.css', '.b { composes: a from "./c.css" }', 'c.css'],
];

async function serveRoles(content) {
  const files = ROLES.flatMap(([entry, text, file = entry]) => [
    [entry, text],
    [file, content],
  ]);
  const project = createProject(Object.fromEntries(files));
  return {
    project,
    ...(await serveProject(project, { modules: { generateScopedName: '[local]' } })),
  };
}

describe.for([
  ['UTF-8 with a BOM', (text) => `\uFEFF${text}`],
  ['UTF-16LE', utf16],
  ['UTF-16BE', (text) => utf16(text).swap16()],
  ['a labelled code page', (text) => latin1(`@charset "windows-1252";${text}`)],
  ['a BOM that contradicts the label', (text) => `\uFEFF@charset "iso-8859-5";${text}`],
  ['CRLF', (text) => text.replaceAll('\n', '\r\n')],
  ['CR', (text) => text.replaceAll('\n', '\r')],
])('%s', ([, save]) => {
  test('gives the same rules, in every role', async () => {
    const server = await serveRoles(save('\n.a {\n  content: "é";\n}\n'));
    for (const [entry] of ROLES) {
      const { body } = await get(server, `/${entry}`);
      expect([entry, ...rulesOf(body)]).toEqual([entry, '.a | content:"é"']);
      expect(body).not.toMatch(/\uFEFF|@charset|\r/);
    }
  });

  test('has right line numbers, in every role', async () => {
    const { styles, project } = await serveRoles(save('\n/* é */\n.a { top: 0 } }\n'));
    for (const [entry, , file = entry] of ROLES) {
      const place = { file: project.path(file), line: 3, column: 15 };
      await expect(styles.compile(entry)).rejects.toMatchObject(place);
    }
  });
});

describe('bytes that do not decode', () => {
  test('are an error with the line and the cure, in every role', async () => {
    const { styles, project } = await serveRoles(latin1('/* é */\n.a { content: "é" }'));
    for (const [entry, , file = entry] of ROLES) {
      const error = await styles.compile(entry).catch((thrown) => thrown);
      expect(error).toMatchObject({ code: 'encoding', file: project.path(file), line: 2 });
      expect(error.message).toContain('Save the file as UTF-8');
    }
  });

  test('are a warning in a comment, in every role', async () => {
    const { styles, project } = await serveRoles(latin1('\n/* é */ .a { top: 0 }'));
    for (const [entry, , file = entry] of ROLES) {
      const logger = recordingLogger();
      await createStyles(project, { logger }).compile(entry);
      expect(logger.lines.warn).toEqual([expect.stringContaining(`${file}:2:4: warning`)]);
    }
    expect((await styles.compile('x.css')).warnings).toMatchObject([{ line: 2 }]);
  });

  test.for([
    ['a.scss', '// é\na { top: 0 }'],
    ['a.sass', '// one\n   é\na\n  top: 0'],
    ['a.sass', '/* one\n   é\na\n  top: 0'],
  ])('in a comment of %s do not stop it: %j', async ([name, text]) => {
    const [before, after] = text.split('é');
    const bytes = Buffer.concat([Buffer.from(before), latin1('é'), Buffer.from(after)]);
    expect((await compileFirst({ [name]: bytes })).warnings).toHaveLength(1);
  });

  test('after an unclosed comment of the indented syntax are still an error', async () => {
    const failure = await failureOf({ 'a.sass': latin1('/* one\na\n  content: "é"') });
    expect(failure).toMatchObject({ code: 'encoding', line: 3 });
  });

  test('UTF-16 with no BOM is named', async () => {
    const failure = await failureOf({ 'a.css': Buffer.from('a { top: 0 }', 'utf16le') });
    expect(failure).toMatchObject({ code: 'encoding', reason: expect.stringContaining('UTF-16') });
  });

  test('a label that names no encoding, or one that is refused, loses nothing silently', async () => {
    for (const label of ['latin-99', 'iso-2022-kr']) {
      const bytes = latin1(`@charset "${label}"; a { content: "é" }`);
      expect(await failureOf({ 'a.css': bytes })).toMatchObject({ code: 'encoding' });
    }
  });
});

describeSuite('the encoding cases of css-parsing-tests', () => {
  test('have the right encoding and text, and no replacement goes unreported', () => {
    const rows = JSON.parse(fs.readFileSync(suitePath('css-encodings/stylesheet_bytes.json')));
    const cases = rows.flatMap((input, index) =>
      index % 2 || input.protocol_encoding || input.environment_encoding
        ? []
        : [[input, ...rows[index + 1]]],
    );
    expect(cases.length).toBeGreaterThan(10);
    for (const [{ css_bytes }, rules, encoding] of cases) {
      const bytes = latin1(css_bytes);
      const name = rules.findLast(([type]) => type === 'at-rule')?.[1] ?? '';
      expect([css_bytes, encodingOf(bytes)]).toEqual([css_bytes, encoding]);
      // Turning NUL into U+FFFD is the parser's part.
      expect(decodeBytes(bytes).replaceAll('\0', '\uFFFD')).toContain(name);
      const decode = () => decodeStylesheet(bytes, 'a.css');
      if (name.includes('\uFFFD')) expect(decode).toThrow(/UTF-8/);
      else expect(decode().warning).toBeUndefined();
    }
  });
});

test.for(['', '\n', '\uFEFF', '/* only */'])(
  'a file that is just %j compiles and builds',
  async (text) => {
    const { styles, project } = await serveRoles(text);
    const entries = ROLES.slice(0, -1).map(([entry]) => entry);
    for (const entry of entries) expect(rulesOf((await styles.compile(entry)).css)).toEqual([]);
    const { files } = await styles.build({ entries, outDir: project.path('dist') });
    expect(new Set(files.map(({ size }) => size))).toEqual(new Set([0]));
  },
);

test.for([
  ['A.CSS', '.a { top: 0 }'],
  ['A.SCSS', '@use "P"; .a { top: P.$n }'],
  ['A.SASS', '.a\n  top: 0'],
  ['A.Scss', '$n: 0; .a { top: $n }'],
  ['A.MODULE.SCSS', '.a { composes: b from "./B.CSS"; top: 0 }'],
])('%s is served by its name and by its hashed URL', async ([name, source]) => {
  const project = createProject({ [name]: source, '_P.SCSS': '$n: 0;', 'B.CSS': '.b {}' });
  const server = await serveProject(project, { modules: { generateScopedName: '[local]' } });
  for (const path of [`/${name}`, await server.styles.url(name)])
    expect(rulesOf((await get(server, path)).body)).toEqual(['.a | top:0']);
});

describe.for([
  'a b',
  'é',
  'e\u0301',
  '日本',
  'a#b',
  '100%',
  'a%20b',
  'a+b',
  '[id]',
  '(a)',
  "it's",
  '{a}',
  '$&',
])('the name %s', (name) => {
  const inUrl = encodeURIComponent(name);
  const files = (folder) => ({
    [`${folder}/${name}.module.scss`]: `@use "${inUrl}/${inUrl}" as p; @warn "w";
        .a { composes: c from "./${name}.css"; @include p.m }`,
    [`${folder}/${name}/_${name}.scss`]: `@mixin m { background: url("${inUrl}.svg") }`,
    [`${folder}/${name}/${name}.svg`]: svg('red'),
    [`${folder}/${name}.css`]: `@import "${inUrl}/${inUrl}-i.css"; .c { top: 0 }`,
    [`${folder}/${name}/${name}-i.css`]: '.i { order: 1 }',
    [`${folder}/mate.scss`]: `@use "${inUrl}/${inUrl}" as p; b { @include p.m }`,
  });

  test('works as root, folder, sheet, partial and image, live and built', async () => {
    const project = createProject(files(`${name}/${name}`));
    const root = project.path(name);
    const entry = `${name}/${name}.module.scss`;
    const outDir = project.path(`${name} out`);
    const live = await serveProject(project, { root });
    const [{ warnings }] = await Promise.all([entry, `${name}/mate.scss`].map(live.styles.compile));
    expect(warnings).toMatchObject([
      { file: join(root, entry), line: 1, column: expect.any(Number) },
    ]);
    await live.styles.build({ entries: [entry], outDir });

    for (const server of [live, await serveProject(project, { root, prebuilt: outDir })]) {
      const url = new URL(await server.styles.url(entry), server.origin);
      const { body } = await get(server, url.pathname);
      expect(rulesOf(body)).toHaveLength(3);
      const image = new URL(/url\("?([^")]*)/.exec(body)[1], url);
      expect((await get(server, image.pathname)).body).toBe(svg('red'));
    }
    const client = await connect(live);
    client.watch({ as: 'link', path: await live.styles.url(entry) });
    project.write(`${name}/${name}/${name}/${name}-i.css`, '.i { order: 2 }');
    await expect.poll(() => client.messages.flatMap(({ links }) => links)).toHaveLength(1);
  });
});

test.for(['a b', 'é', 'a#b', '100%', '[id] (a)+'])(
  'Sass loads %s as it is written',
  async (name) => {
    const project = createProject({
      'a.scss': `@use "${name}/p" as p; @use "@/${name}/q" as q;`,
      'b.scss': `@import "./${name}/p";`,
      [`${name}/_p.scss`]: 'p { top: 0 }',
      [`${name}/_q.scss`]: 'q { top: 0 }',
    });
    const sheets = await Promise.all(
      ['a.scss', 'b.scss'].map(createStyles(project, { alias: { '@': '.' } }).compile),
    );
    expect(sheets.map(({ css }) => rulesOf(css))).toEqual([
      ['p | top:0', 'q | top:0'],
      ['p | top:0'],
    ]);
  },
);

test.for([
  ['NFC', 'NFD'],
  ['NFD', 'NFC'],
])('a name saved in %s is found when written in %s, under one id', async ([saved, written]) => {
  const [onDisk, typed] = [saved, written].map((form) => 'été'.normalize(form));
  const project = createProject({
    [`${onDisk}/a.scss`]: `@use "../${typed}/${typed}";`,
    [`${onDisk}/_${onDisk}.scss`]: `a { b: url(${typed}.svg) }`,
    [`${onDisk}/${onDisk}.svg`]: svg('red'),
  });
  const server = await serveProject(project);
  expect((await get(server, encodeURI(`/${typed}/a.scss`))).body).toContain('url("/@styles/');
  expect((await server.styles.compile(`${typed}/a.scss`)).id).toBe('app/été/a.scss');
});

test('a linked package has one id, and finds its own dependencies, as pnpm lays them out', async () => {
  const store = 'node_modules/.pnpm/kit@1.0.0/node_modules';
  const project = createProject({
    'a.module.css': `.a { composes: k from "kit/k.module.scss"; composes: w from "ui/w.module.css" }
      .b { composes: k from "./${store}/kit/k.module.scss"; composes: w from "./packages/ui/w.module.css" }`,
    [`${store}/kit/package.json`]: '{ "name": "kit", "version": "1.0.0" }',
    [`${store}/kit/k.module.scss`]: '@use "dep"; .k { top: dep.$top }',
    [`${store}/dep/_index.scss`]: '$top: 1px;',
    'packages/ui/package.json': '{ "name": "ui", "version": "0.0.0" }',
    'packages/ui/w.module.css': '.w { top: 0 }',
  });
  project.link('node_modules/kit', project.path(`${store}/kit`));
  project.link('node_modules/ui', project.path('packages/ui'));
  const { imports } = await createStyles(project).compile('a.module.css');
  expect(imports).toEqual(['kit@1.0.0/k.module.scss', 'ui/w.module.css']);
});

test.for([
  ['a.scss', '@use "parts/Tokens";', '_tokens.scss'],
  ['a.scss', '@use "Parts/tokens";', 'parts'],
  ['a.scss', '@use "@/Tokens";', '_tokens.scss'],
  ['a.scss', '@use "kit/Button";', '_button.scss'],
  ['a.scss', '@use "Kit/button";', 'kit'],
  ['a.css', '@import "parts/Base.css";', 'base.css'],
  ['a.module.css', '.a { composes: b from "./parts/base.CSS" }', 'base.css'],
])('%s: %s names the file whose case differs', async ([name, source, near]) => {
  const files = {
    'parts/_tokens.scss': '',
    'parts/base.css': '',
    'node_modules/kit/_button.scss': '',
  };
  const failure = await failureOf({ [name]: source, ...files }, { alias: { '@': './parts' } });
  expect(failure).toMatchObject({ code: 'not-found', line: 1 });
  expect(failure.reason).toContain(`Did you mean "${near}"?`);
});

describe('Windows paths', () => {
  test('become routes and ids with forward slashes, and back', () => {
    expect(relativePath('C:\\app', 'C:\\app\\a b\\c.scss', win32)).toBe('a b/c.scss');
    for (const file of [
      'C:\\app\\src\\a\\b.scss',
      'C:\\app\\node_modules\\kit\\b.css',
      'C:\\app\\src\\v~1\\b.css',
      'D:\\kit\\b.css',
    ]) {
      const route = routeOfFile('C:\\app\\src', file, win32);
      expect(route).not.toMatch(/\\|\.\.|:/);
      expect(parseRoute('C:\\app\\src', route, win32).file).toBe(file);
    }
    expect([...ancestors('C:\\a\\b', win32)]).toEqual(['C:\\a\\b', 'C:\\a', 'C:\\']);
  });

  test.for([
    ['c:\\APP\\a.css', true],
    ['C:\\app\\..a.css', true],
    ['C:\\app-secret\\a.css', false],
    ['D:\\app\\a.css', false],
    ['\\\\host\\app\\a.css', false],
  ])('%s inside C:\\app: %s', ([file, expected]) => {
    expect(isInside('C:\\app', file, win32)).toBe(expected);
  });

  test.for(['..\\a.css', 'D:/a.css', 'a.css::$DATA'])('the route %s is refused', (route) => {
    expect(parseRoute('C:\\app', route, win32)).toBeUndefined();
  });
});
