import { expect, test } from 'vitest';
import { wrapperId } from '../../../src/server/vite/dev/ids.ts';
import styleroots from '../../../src/server/vite/index.ts';
import { expectStyle, openPage } from '../../support/browser.js';
import { get } from '../../support/request.js';
import { createApp, html, RED, startDev } from '../support.js';

const SECRET = '.secret { top: 4242px }';

async function serve(files = {}) {
  const project = createApp({
    'app/index.html': html('<p id="a"></p>'),
    'app/a.scss': '#a { color: red }',
    'app/.env.css': SECRET,
    'app-secret/secret.css': SECRET,
    ...files,
  });
  project.link('app/link.css', project.path('app-secret/secret.css'));
  const root = project.path('app');
  return { project, ...(await startDev(project, { root, server: { fs: { allow: [root] } } })) };
}

test('no form of request reaches a file outside fs.allow, or on fs.deny', async () => {
  const { project, origin } = await serve();
  const files = ['app-secret/secret.css', 'app/.env.css', 'app/link.css'].map(project.path);
  const wrapperUrl = (wrapper) => `/@id/${wrapperId(wrapper).replace('\0', '__x00__')}`;
  const paths = [
    ...files.flatMap((file) => [
      ...['', '?inline', '?sheet', '?url', '?import', '?direct', '?x&lang.css'].map(
        (query) => `/@fs${file}${query}`,
      ),
      ...['file', 'composed', 'hosted'].map((kind) =>
        wrapperUrl({ form: 'inline', kind, id: file }),
      ),
      wrapperUrl({ form: 'apply', kind: 'hosted', id: `${file}?x&lang.css` }),
    ]),
    wrapperUrl({
      form: 'inline',
      kind: 'file',
      id: `${project.path('app')}/../app-secret/secret.css`,
    }),
    ...['/.env.css', '/link.css', '/link.css?inline', '/@up/app-secret/secret.css'],
    ...['/@styles/@up/app-secret/secret.00000000.css', '/@styles/@up/app-secret/secret.css.map'],
  ];
  const leaks = [];
  for (const path of paths) {
    for (const headers of [{ accept: 'text/css' }, { 'sec-fetch-dest': 'script' }]) {
      const { body, status } = await get(new URL(origin), path, headers);
      if (String(body).includes('4242') || status === 302)
        leaks.push(`${path} ${Object.keys(headers)}`);
    }
  }
  expect(leaks).toEqual([]);
  const allowed = await get(
    new URL(origin),
    wrapperUrl({ form: 'inline', kind: 'file', id: project.path('app/a.scss') }),
  );
  expect(String(allowed.body)).toContain('color: red');
});

test('what a served module imports may lie elsewhere, unless it is denied', async () => {
  const { origin } = await serve({
    'hoisted/a.css': '#a { color: red }',
    'app/main.js': `import '../hoisted/a.css'; window.denied = import('./.env.css?inline').catch(() => 'refused');`,
  });
  const page = await openPage(origin);
  await expectStyle(page, '#a').toBe(RED);
  expect(await page.evaluate(() => window.denied)).toBe('refused');
});

test('Vite’s host check and CORS cover our routes', async () => {
  const { origin } = await serve();
  const ask = (headers) => get(new URL(origin), '/a.scss', { accept: 'text/css', ...headers });
  expect((await ask({ host: 'other.test' })).status).toBe(403);
  const allowedOrigin = async (from) =>
    (await ask({ origin: from })).headers['access-control-allow-origin'];
  expect(await allowedOrigin('http://other.test')).toBeUndefined();
  expect(await allowedOrigin('http://localhost:1')).toBe('http://localhost:1');
});

test.each([
  [{ delivry: 'js' }, 'no option "delivry". Did you mean "delivery"?'],
  [{ delivery: 'css' }, '"delivery" must be one of "link", "js", "import"'],
  [{ delivery: 'link', inject: {} }, '"inject" has no effect with delivery "link"'],
  [{ styleId: 'a' }, '"styleId" belongs inside "inject"'],
  [{ exclude: 'a.css' }, 'list of regular expressions'],
])('wrong options are named at once: %j', (options, message) => {
  expect(() => styleroots(options)).toThrow(message);
});
