import sirv from 'sirv';
import { describe, expect, test } from 'vitest';
import { expectStyle, openPage } from '../support/browser.js';
import { COMMAND, run, startServer } from '../support/command.js';
import { createProject } from '../support/project.js';
import { get } from '../support/request.js';
import { listen } from '../support/server.js';

test('--help and --version', async () => {
  const project = createProject();
  expect(await run(project, '--help')).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/serve[^]*compile[^]*build[^]*types[^]*check/),
  });
  expect(await run(project, '--version')).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/\d+\.\d+\.\d+/),
  });
});

test.for([
  [[]],
  [['biuld']],
  [['compile']],
  [['build']],
  [['compile', 'a.scss', '--nope']],
  [['serve', '--port', 'x']],
  [['serve', '--poll', 'often']],
  [['serve', '--poll']],
  [['serve', '--cors', 'shop.test']],
  [['serve', '--base', 'ftp://a/']],
  [['compile', 'a.scss', 'b.scss']],
  [['build', 'a.scss', '--theme', 'dark']],
  [['build', 'a.scss', '--theme', 'a=a.scss', '--theme']],
  [['build', 'a.scss', '--theme', 'system=a.scss']],
  [['build', 'a.scss', '--theme', 'a=a.scss', '--theme', 'a=b.scss']],
])('a wrong call exits with 2: %j', async ([args]) => {
  expect(await run(createProject({ 'a.scss': '' }), ...args)).toMatchObject({
    status: 2,
    stdout: '',
    stderr: expect.stringContaining('--help'),
  });
});

test('compile prints the CSS, or the fault with no stack trace', async () => {
  const project = createProject({
    'a.scss': '@use "x/b";',
    'x/_b.scss': 'b { c: url(i.png) }',
    'x/i.png': '1',
    'bad.scss': 'a { b: $c }',
  });
  expect(await run(project, 'compile', 'a.scss')).toEqual({
    status: 0,
    stdout: 'b {\n  c: url("x/i.png");\n}\n',
    stderr: '',
  });
  expect(await run(project, 'compile', 'bad.scss')).toEqual({
    status: 1,
    stdout: '',
    stderr: 'bad.scss:1:8: Undefined variable.\n> 1 | a { b: $c }\n    |        ^\n',
  });
  expect(await run(project, 'compile', 'A.scss')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('Did you mean "a.scss"?'),
  });
});

test('an entry that is named from outside the root gets a hint', async () => {
  const project = createProject({ 'src/a.scss': '' });
  const { status, stderr } = await run(project, 'build', 'src/a.scss', '--root', 'src');
  expect(status).toBe(1);
  expect(stderr).toContain('Paths start at the root, src.');
});

test("build ends with each file's size", async () => {
  const project = createProject({ 'a.scss': 'a { top: 0 }', 'b.scss': 'b { left: 10px }' });
  const { status, stdout } = await run(project, 'build', '*.scss', '--out-dir', 'out');
  expect(status).toBe(0);
  expect(stdout).toMatch(/out.a\.\w{8}\.css +8 B\n +out.b\.\w{8}\.css +12 B\n$/);
});

test('check names a missing export', async () => {
  const project = createProject({ 'package.json': '{ "exports": { "./a": "./dist/a.js" } }' });
  expect(await run(project, 'check')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('"./a"'),
  });
  project.write('dist/a.js', '');
  expect(await run(project, 'check')).toMatchObject({ status: 0 });
});

describe('serve', () => {
  const serve = (project, ...args) =>
    startServer(project.root, [COMMAND, 'serve', 'site', '--port', '0', ...args]);

  test('puts the live client into pages, and prints a line for each update', async () => {
    const project = createProject({
      'site/index.html': '<!doctype html><link rel="stylesheet" href="/a.scss"><h1>é</h1>',
      'site/a.scss': 'h1 { order: 1 }',
    });
    const server = await serve(project);
    expect(server.origin).toContain('127.0.0.1');
    const page = await openPage(server.origin);
    expect(await page.textContent('h1')).toBe('é');
    project.write('site/a.scss', 'h1 { order: 2 }');
    await expectStyle(page, 'h1', 'order').toBe('2');
    await expect.poll(() => server.output.stdout).toMatch(/a\.scss: updated 1 sheet in \d+ ms/);
    expect(await run(project, 'serve', '--port', String(server.port))).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('is in use'),
    });
  });

  test('sends a UTF-16 page as text, with the live client', async () => {
    const project = createProject({
      'site/index.html': Buffer.from('\uFEFF<h1>é</h1>', 'utf16le'),
    });
    const { body, headers } = await get(await serve(project), '/');
    expect(body).toMatch(/^<h1>é<\/h1><script .*client\.js/);
    expect(headers['content-type']).toBe('text/html; charset=utf-8');
  });

  test('answers ranges and conditions for static files', async () => {
    const project = createProject({ 'site/a.txt': '0123456789', 'site/.empty.gz': '' });
    const server = await serve(project);
    const { headers } = await get(server, '/a.txt');
    const { etag, 'last-modified': date } = headers;
    const past = new Date(0).toUTCString();
    expect(headers).toMatchObject({
      'accept-ranges': 'bytes',
      'content-type': 'text/plain; charset=utf-8',
    });
    for (const [sent, status, body = expect.any(String), range] of [
      [{ range: 'bytes=2-4' }, 206, '234', 'bytes 2-4/10'],
      [{ range: 'bytes=0-0' }, 206, '0', 'bytes 0-0/10'],
      [{ range: 'bytes=-3' }, 206, '789', 'bytes 7-9/10'],
      [{ range: 'bytes=8-99', 'if-range': etag }, 206, '89', 'bytes 8-9/10'],
      [{ range: 'bytes=8-', 'if-range': date }, 206, '89', 'bytes 8-9/10'],
      [{ range: 'bytes=8-', 'if-range': past }, 200, '0123456789'],
      [{ range: 'bytes=0-1,5-6' }, 200, '0123456789'],
      [{ range: 'lines=0-1' }, 200, '0123456789'],
      [{ range: 'bytes=10-' }, 416, undefined, 'bytes */10'],
      [{ 'if-none-match': `"other", ${etag}` }, 304, ''],
      [{ 'if-modified-since': date }, 304, ''],
      [{ 'if-modified-since': past }, 200, '0123456789'],
      [{ 'if-match': etag }, 200, '0123456789'],
      [{ 'if-match': '"other"' }, 412],
      [{ 'if-unmodified-since': past }, 412],
    ]) {
      const got = await get(server, '/a.txt', sent);
      const outcome = [got.status, got.body, got.headers['content-range']];
      expect([sent, ...outcome]).toEqual([sent, status, body, range]);
    }
    const head = await get(server, '/a.txt', {}, { method: 'HEAD' });
    expect([head.body, head.headers['content-length']]).toEqual(['', '10']);
    const empty = await get(server, '/.empty.gz');
    expect([empty.status, empty.headers['content-encoding']]).toEqual([200, undefined]);
    project.write('site/a.txt', 'new');
    expect((await get(server, '/a.txt', { 'if-none-match': etag })).body).toBe('new');
  });

  test('guards static files as it does sheets', async () => {
    const project = createProject({
      'site/.env': 'SECRET',
      'site/.git/config': 'SECRET',
      'site/a.PEM': 'SECRET',
      'up.txt': 'SECRET',
      'site/a #1%.txt': 'fine',
      'site/docs/index.html': 'docs',
    });
    project.link('site/link.txt', project.path('up.txt'));
    const server = await serve(project);
    for (const path of [
      '/.env',
      '/%2eenv',
      '/.git/config',
      '/a.PEM',
      '/../up.txt',
      '/..%2fup.txt',
      '/link.txt',
      '/.env/',
      '/docs/../.env',
    ]) {
      expect([path, (await get(server, path)).body]).toEqual([
        path,
        expect.stringMatching(/^(Forbidden|Not found)/),
      ]);
    }
    expect((await get(server, '/a%20%231%25.txt')).body).toBe('fine');
    expect((await get(server, '/docs')).headers.location).toBe('./docs/');
    expect((await get(server, '/docs/', { host: 'evil.test' })).status).toBe(403);
  });
});

test.for([
  ['a wrong browserslist', { '.browserslistrc': 'nonsense 12' }, 'a.css', /browserslist.*nonsense/],
  ['only negated entries', {}, '!a.css', /nothing to build/],
  [
    'a damaged manifest',
    { 'dist/manifest.json': '{"version":1,"sheets":{"a":null},"assets":[]}' },
    'a.css',
    /not a manifest/,
  ],
])('build reports %s in one line', async ([, files, entry, message]) => {
  const { status, stderr } = await run(createProject({ 'a.css': '', ...files }), 'build', entry);
  expect([status, ...stderr.trim().split('\n')]).toEqual([1, expect.stringMatching(message)]);
});

test('a folder whose name looks like a number keeps its spelling', async () => {
  const project = createProject({ 'a.css': '' });
  await run(project, 'build', 'a.css', '--out-dir', '1.10');
  expect(project.exists('1.10/manifest.json')).toBe(true);
});

describe('build --theme', () => {
  const FILES = {
    'app.scss': 'h1 { order: var(--n) }',
    'light.scss': ':root { --n: 1 }',
    'dark night.scss': ':root { --n: 2 }',
  };
  const THEMES = ['--theme', 'light=light.scss', '--theme', 'dark=dark night.scss'];

  test('writes tags that paint the theme from any static server', async () => {
    const project = createProject(FILES);
    const flags = ['--out-dir', 'static/css', '--base', '/static/css', ...THEMES];
    expect(await run(project, 'build', 'app.scss', ...flags)).toMatchObject({ status: 0 });
    const { sheets, themes } = JSON.parse(project.read('static/css/manifest.json'));
    expect(themes).toEqual({ light: 'light.scss', dark: 'dark night.scss' });
    project.write(
      'deep/index.html',
      `<!doctype html><link rel="stylesheet" href="/static/css/${sheets['app.scss'].file}">
      ${project.read('static/css/themes.html')}<h1>Hi</h1>`,
    );
    const { origin } = await listen(sirv(project.root, { dev: true }));
    for (const [colorScheme, order] of Object.entries({ light: '1', dark: '2' })) {
      const page = await openPage(`${origin}/deep/`, { colorScheme });
      await expectStyle(page, 'h1', 'order').toBe(order);
    }
  });

  test("removes its own themes.html, and never touches someone else's", async () => {
    const project = createProject(FILES);
    await run(project, 'build', 'app.scss', ...THEMES);
    expect(project.exists('dist/themes.html')).toBe(true);
    await run(project, 'build', 'app.scss');
    expect(project.exists('dist/themes.html')).toBe(false);
    project.write('dist/themes.html', 'mine');
    await run(project, 'build', 'app.scss');
    expect(await run(project, 'build', 'app.scss', ...THEMES)).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('did not write'),
    });
    expect(project.read('dist/themes.html')).toBe('mine');
  });
});

test('serve takes the base, the host and the origins of a site behind a proxy', async () => {
  const project = createProject({ 'a.scss': 'a { top: 0 }', 'index.html': '<head></head>' });
  const flags = ['--base', 'https://css.test/s/', '--cors', 'https://shop.test/', '--poll', '50'];
  const server = await startServer(project.root, [COMMAND, 'serve', '--port', '0', ...flags]);
  expect(
    await get(server, '/a.css', { host: 'css.test', origin: 'https://shop.test' }),
  ).toMatchObject({
    status: 200,
    headers: { 'access-control-allow-origin': 'https://shop.test' },
  });
  expect((await get(server, '/')).body).toContain('"https://css.test/s/@styles/client.js"');
});

test('serve gives another back end the links of composed modules, and the theme tags', async () => {
  const project = createProject({
    'base.module.css': '.base { top: 5px }',
    'a.module.css': '.a { composes: base from "./base.module.css"; top: 9px }',
    'b.module.css': '.b { composes: base from "./base.module.css" }',
    'light.scss': 'p { left: 3px }',
  });
  const server = await startServer(project.root, [
    COMMAND,
    'serve',
    '--port',
    '0',
    '--theme',
    'light=light.scss',
  ]);
  const json = async (path) => JSON.parse((await get(server, path)).body);
  const urls = new Set([
    ...(await json('/a.module.css?links')),
    ...(await json('/b.module.css?links')),
  ]);
  const links = [...urls].map((url) => `<link rel="stylesheet" href="${url}">`);
  const { a } = await json('/a.module.css?classes');
  project.write(
    'index.html',
    `<head>${links.join('')}${(await get(server, '/themes.html')).body}</head><p class="${a}"></p>`,
  );
  const page = await openPage(server.origin);
  await expectStyle(page, 'p', 'top').toBe('9px');
  await expectStyle(page, 'p', 'left').toBe('3px');
  const tags = await (await fetch(`${server.origin}/themes.html`)).text();
  const backEnd = await listen((_, response) =>
    response.setHeader('content-type', 'text/html').end(`<!doctype html>${tags}<p></p>`),
  );
  await expectStyle(await openPage(backEnd.origin), 'p', 'left').toBe('3px');
  expect((await get(server, '/themes.html', { host: 'evil.test' })).status).toBe(403);
});
