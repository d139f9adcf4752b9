import sirv from 'sirv';
import { describe, expect, test } from 'vitest';
import { expectStyle, forbidReload, openPage, styleOf } from '../support/browser.js';
import { svg } from '../support/css.js';
import { createProject } from '../support/project.js';
import { createStyles, listen, serveProject } from '../support/server.js';

const html = (script, head = '') =>
  `<!doctype html>${head}<h1>Hi</h1><input><div id="host"></div><script type="module">${script}</script>`;
const LIVE = '<script type="module" src="/@styles/client.js"></script>';
const CLOSED_ROOT = `import { styleRoots } from '/@styles/client.js';
  const root = document.querySelector('#host').attachShadow({ mode: 'closed' });
  root.innerHTML = '<h1 class="btn btn-primary">In</h1>';
  styleRoots.add(root);
  window.inside = (name) => getComputedStyle(root.firstChild).getPropertyValue(name);`;
const inside = (page, name) =>
  expect.poll(() => page.evaluate((property) => window.inside?.(property), name));

async function open(files, { mode = 'live', packages, entries = ['**/*.{scss,css}'] } = {}) {
  const project = createProject(files, { packages });
  if (mode === 'prebuilt') {
    await createStyles(project).build({ entries, outDir: project.path('dist') });
    for (const name of Object.keys(files).filter((each) => !each.endsWith('.html')))
      project.remove(name);
  }
  const server = await serveProject(
    project,
    mode === 'prebuilt' ? { prebuilt: project.path('dist') } : {},
  );
  return { project, server, page: await openPage(server.origin) };
}

describe.for(['live', 'prebuilt'])('%s', (mode) => {
  test('every import form works with no bundler', async () => {
    const { page } = await open(
      {
        'index.html': html(`import './a.scss'; import classes, { title } from './b.module.scss';
          import sheet from './c.scss?sheet'; import url from './b.module.scss?url'; import css from './b.module.scss?inline';
          document.querySelector('h1').className = title;
          window.got = { classes, sheet, css, linked: await (await fetch(url)).text() };`),
        'a.scss': 'h1 { order: 1; z-index: 1; background: url(i.svg) }',
        'b.module.scss': '.title { composes: base from "./base.css"; order: 2 }',
        'base.css': '.base { order: 3; opacity: 0.5 }',
        'c.scss': 'h1 { z-index: 4 }',
        'i.svg': svg('red'),
      },
      { mode, entries: ['*.scss'] },
    );
    const got = await (await page.waitForFunction(() => window.got)).jsonValue();
    expect(got.classes.title).toMatch(/^_title_\w+ _base_\w+$/);
    for (const css of [got.css, got.linked]) expect(css).toMatch(/^\._base_[^]*\._title_/);
    expect(
      await Promise.all(['order', 'opacity', 'z-index'].map((name) => styleOf(page, 'h1', name))),
    ).toEqual(['2', '0.5', '1']);
    const image = /"(.*)"/.exec(await styleOf(page, 'h1', 'background-image'))[1];
    expect(await (await fetch(image)).text()).toBe(svg('red'));
    await page.evaluate(() => void window.got.sheet.attach());
    expect(await styleOf(page, 'h1', 'z-index')).toBe('4');
  });

  test("Font Awesome's Sass loads its fonts", async () => {
    const { page } = await open(
      {
        'index.html':
          '<!doctype html><link rel="stylesheet" href="/icons.scss"><i class="fa-solid fa-house"></i>',
        'icons.scss':
          '@use "@fortawesome/fontawesome-free/scss/fontawesome"; @use "@fortawesome/fontawesome-free/scss/solid";',
      },
      { mode, packages: ['@fortawesome/fontawesome-free'] },
    );
    await expect
      .poll(() => page.evaluate(() => [...document.fonts].map(({ status }) => status)))
      .toContain('loaded');
  });

  test('a sheet that is both linked and imported applies once', async () => {
    const { page } = await open(
      {
        'index.html': html(
          `import './a.scss'; window.done = true`,
          '<link rel="stylesheet" href="/a.scss">',
        ),
        'a.scss': 'h1 { order: 1 }',
      },
      { mode },
    );
    await page.waitForFunction(() => window.done);
    await expect
      .poll(() =>
        page.evaluate(
          () =>
            [...document.styleSheets].filter(
              (sheet) => !sheet.disabled && sheet.media.mediaText !== 'not all',
            ).length,
        ),
      )
      .toBe(1);
    expect(await styleOf(page, 'h1', 'order')).toBe('1');
  });
});

test('a variable in a partial restyles Bootstrap in the head and in a closed shadow root', async () => {
  const { project, page } = await open(
    {
      'index.html': `${html(`import './app.scss'; ${CLOSED_ROOT}`)}<button class="btn btn-primary"></button>`,
      'app.scss':
        '@use "tokens"; @use "bootstrap/scss/bootstrap" with ($primary: tokens.$brand, $enable-transitions: false);',
      '_tokens.scss': '$brand: #010203;',
    },
    { packages: ['bootstrap'] },
  );
  await inside(page, 'background-color').toBe('rgb(1, 2, 3)');
  await page.fill('input', 'typed');
  project.write('_tokens.scss', '$brand: #040506;');
  await inside(page, 'background-color').toBe('rgb(4, 5, 6)');
  expect(await styleOf(page, 'button', 'background-color')).toBe('rgb(4, 5, 6)');
  expect(await page.inputValue('input')).toBe('typed');
});

describe.for([
  ['an import', () => html(`import './a.scss'; ${CLOSED_ROOT}`)],
  ['a link', () => html('', `<link rel="stylesheet" href="/a.css">${LIVE}`)],
  ['tags()', async (styles) => html('', await styles.tags(['a.scss']))],
])('with %s', ([name, makePage]) => {
  async function openWith(source) {
    const project = createProject({ 'a.scss': source });
    const server = await serveProject(project);
    project.write('index.html', await makePage(server.styles));
    const page = await openPage(server.origin);
    return {
      project,
      server,
      page,
      overlay: page.locator('styleroots-overlay'),
      expectNoReload: await forbidReload(page),
    };
  }

  test('an error shows the overlay and keeps the CSS; a fix clears it; deleting removes the sheet', async () => {
    const { project, page, overlay, expectNoReload } = await openWith('h1 { order: 1 }');
    await expectStyle(page, 'h1', 'order').toBe('1');
    project.write('a.scss', 'h1 {\n  order: $nope;\n}');
    await page.getByText('order: $nope;').waitFor();
    await page.getByText(/a\.scss:2:10/).waitFor();
    expect(await styleOf(page, 'h1', 'order')).toBe('1');

    project.write('a.scss', 'h1 { order: 2 }');
    await expectStyle(page, 'h1', 'order').toBe('2');
    await expect.poll(() => overlay.count()).toBe(0);

    project.remove('a.scss');
    await expectStyle(page, 'h1', 'order').toBe('0');
    if (name === 'an import') await inside(page, 'order').toBe('0');
    expect(await overlay.count()).toBe(0);
    project.write('a.scss', 'h1 { order: 2 }');
    await expectStyle(page, 'h1', 'order').toBe('2');
    await expectNoReload();
  });

  test('a page that loads while the sheet is broken recovers', async () => {
    const { project, page, expectNoReload } = await openWith('h1 { order: $nope }');
    await page.getByText('Undefined variable').waitFor();
    project.write('a.scss', 'h1 { order: 2 }');
    await expectStyle(page, 'h1', 'order').toBe('2');
    await expectNoReload();
  });

  test('the page catches up on a save made while the server was down', async () => {
    const { project, server, page, expectNoReload } = await openWith('h1 { order: 1 }');
    await expectStyle(page, 'h1', 'order').toBe('1');
    await server.close();
    project.write('a.scss', 'h1 { order: 2 }');
    await serveProject(project, { port: server.port });
    await expectStyle(page, 'h1', 'order').toBe('2');
    await expectNoReload();
  });
});

test.for([
  ['is broken', '.card { order: $nope }'],
  ['lacks the class', '.other { order: 1 }'],
])('a page that imports a class by name recovers, if its module %s', async ([fault, source]) => {
  const script = `import { card } from './é a.module.scss'; document.querySelector('h1').className = card`;
  const project = createProject({
    'index.html': html(script, `<meta charset="utf-8">${LIVE}`),
    'é a.module.scss': source,
  });
  const page = await openPage('about:blank');
  const watches = [];
  page.on('websocket', (socket) => socket.on('framesent', ({ payload }) => watches.push(payload)));
  await page.goto((await serveProject(project)).origin);
  await expect.poll(() => watches.join()).toContain('a.module.scss');
  if (fault === 'is broken') await page.getByText('Undefined variable').waitFor();
  project.write('é a.module.scss', '.card { order: 2 }');
  await expectStyle(page, 'h1', 'order').toBe('2');
});

test('a save that lands before the socket is open is not lost', async () => {
  const project = createProject({
    'index.html': html(`import './b.scss'`, '<link rel="stylesheet" href="/a.scss">'),
    'a.scss': 'h1 { order: 1 }',
    'b.scss': 'h1 { z-index: 1 }',
  });
  const styles = createStyles(project);
  const files = sirv(project.root, { dev: true });
  const http = await listen((req, res) => styles.middleware(req, res, () => files(req, res)));
  const page = await openPage(http.origin);
  await expectStyle(page, 'h1', 'z-index').toBe('1');
  project.write('a.scss', 'h1 { order: 2 }');
  project.write('b.scss', 'h1 { z-index: 2 }');
  styles.attach(http.server);
  await expectStyle(page, 'h1', 'order').toBe('2');
  await expectStyle(page, 'h1', 'z-index').toBe('2');
});

test('a module updates in place, composed sheets too, and the page reloads only for new names', async () => {
  const { project, page } = await open({
    'index.html': html(
      `import classes from './a.module.css'; document.querySelector('h1').className = Object.values(classes).join(' ')`,
    ),
    'a.module.css': '.a { composes: base from "./base.module.scss" }',
    'base.module.scss': '.base { order: 1 }',
  });
  await expectStyle(page, 'h1', 'order').toBe('1');
  const expectNoReload = await forbidReload(page);
  project.write('base.module.scss', '.base { order: 2 }');
  await expectStyle(page, 'h1', 'order').toBe('2');
  await expectNoReload();
  project.replace('a.module.css', '}', '} .b { z-index: 3 }');
  await expectStyle(page, 'h1', 'z-index').toBe('3');
});

test('?raw and ?inline reload the page when their text changes', async () => {
  const { project, page } = await open({
    'index.html': html(
      `import raw from './a.scss?raw'; import css from './b.scss?inline'; document.querySelector('h1').textContent = raw + css`,
    ),
    'a.scss': '// one\r\n',
    'b.scss': 'b { top: 0 }',
  });
  await expect.poll(() => page.textContent('h1')).toContain('// one\r\n');
  project.write('a.scss', '// two');
  await expect.poll(() => page.textContent('h1')).toContain('// two');
  project.write('b.scss', 'b { top: 1px }');
  await expect.poll(() => page.textContent('h1')).toContain('1px');
});

test('a page from another server gets its images and updates from the style server', async () => {
  const project = createProject({
    'a.scss': 'h1 { order: 1; background: url(i.svg) }',
    'b.scss': 'h1 { z-index: 1 }',
    'i.svg': svg('red'),
  });
  const http = await listen((req, res) => styles.middleware(req, res));
  const styles = createStyles(project, { base: http.origin });
  styles.attach(http.server);
  const body = html(`import '${http.origin}/a.scss'`, await styles.tags(['b.scss']));
  const pages = await listen((req, res) =>
    res.writeHead(200, { 'content-type': 'text/html' }).end(body),
  );
  const page = await openPage(pages.origin);
  await expectStyle(page, 'h1', 'background-image').toContain(`${http.origin}/@styles/i.`);
  project.replace('a.scss', ': 1', ': 2');
  project.replace('b.scss', ': 1', ': 2');
  await expectStyle(page, 'h1', 'order').toBe('2');
  await expectStyle(page, 'h1', 'z-index').toBe('2');
});

test('?styles with no Vite says what to use', async () => {
  const { page } = await open({
    'index.html': html(`import styles from './widget.js?styles'; styles.attach();`),
    'widget.js': '',
  });
  await expect
    .poll(() => page.errors)
    .toEqual([expect.stringMatching(/widget\.js\?styles needs the Vite plugin.*\?sheet/)]);
});
