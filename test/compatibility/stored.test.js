// A release's folder holds what it wrote from `SOURCE`, byte for byte: a build, a widget bundle, and
// a browser's storage as Playwright saves it. Never write those files again with a later release.
import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { expectStyle, openPage, styleOf } from '../support/browser.js';
import { createProject } from '../support/project.js';
import { get } from '../support/request.js';
import { createStyles, serveProject } from '../support/server.js';
import { countRules, createApp, html, openApp } from '../vite/support.js';
import { SOURCE } from './source.js';

const THEMES = { light: 'light.scss', dark: 'dark.scss' };

describe.for(['0.1.0', '0.2.0'])('%s', (release) => {
  const written = (name) => new URL(`${release}/${name}`, import.meta.url);
  const read = (name) => fs.readFileSync(written(name), 'utf8');
  const MANIFEST = JSON.parse(read('prebuilt/manifest.json'));
  const STORAGE = JSON.parse(read('storage.json'));

  function withOldBuild(files) {
    const project = createProject(files);
    fs.cpSync(written('prebuilt'), project.path('out'), { recursive: true });
    return project;
  }

  test('its build is served whole, with no sources', async () => {
    const project = withOldBuild();
    const server = await serveProject(project, { prebuilt: project.path('out') });
    const { styles, origin } = server;
    for (const [name, { file }] of Object.entries(MANIFEST.sheets))
      expect(await styles.url(name)).toBe(`/@styles/${file}`);
    // The manifest and the themes' tags are for back ends to read.
    for (const file of project.list('out').filter((name) => !/\.(?:json|html)$/.test(name)))
      expect((await get(server, `/@styles/${file}`)).body).toBe(read(`prebuilt/${file}`));

    const script = `<script type="module">
    import classes from '/card.module.scss';
    document.querySelector('p').className = classes['main-title'];
  </script>`;
    const head = (await styles.tags(['app.scss'])) + (await styles.themeTags(THEMES));
    project.write('index.html', html(`<h1></h1><p></p>${script}`, head, ''));
    const page = await openPage(origin, { colorScheme: 'dark' });
    await expectStyle(page, 'p', 'order').toBe('3');
    expect(await styleOf(page, 'p', 'z-index')).toBe('2');
    expect(await styleOf(page, 'h1', 'background-image')).toContain(MANIFEST.assets[0]);
    await expectStyle(page, 'h1', '--theme').toBe('dark');
  });

  test('a build over its build removes its files, and no others', async () => {
    const project = withOldBuild({ 'new.css': 'a { top: 0 }', 'out/mine.txt': '' });
    await createStyles(project).build({ entries: ['new.css'], outDir: project.path('out') });
    expect(project.list('out')).toEqual([
      'manifest.json',
      'mine.txt',
      expect.stringMatching(/^new\./),
    ]);
  });

  test.for(['dark', 'mine'])(
    'its stored choice of "%s" paints first, and stays',
    async (choice) => {
      const project = createProject(SOURCE);
      const { styles, origin } = await serveProject(project);
      project.write('index.html', html('<p></p>', await styles.themeTags(THEMES), ''));
      const storageState = { cookies: [], origins: [{ origin, ...STORAGE[choice] }] };
      const page = await openPage(origin, { storageState });
      await expectStyle(page, 'p', '--theme').toBe(choice);

      await page.evaluate(`import('/@styles/themes.js').then(({ createThemes }) =>
    (window.themes = createThemes()).ready)`);
      expect(await page.evaluate('[themes.choice, themes.current]')).toEqual([choice, choice]);
      expect(await page.getAttribute('html', 'data-theme')).toBe(choice);
      expect(await styleOf(page, 'p', '--theme')).toBe(choice);
    },
  );

  test('its themes in IndexedDB are listed, applied and removed', async () => {
    const project = createProject({ ...SOURCE, 'index.html': '<p></p>' });
    const { origin } = await serveProject(project);
    const origins = [{ origin, ...STORAGE.mine, localStorage: [] }];
    const page = await openPage(origin, { storageState: { cookies: [], origins } });
    const start = `import('/@styles/themes.js').then(({ createThemes }) =>
    (window.themes = createThemes({ themes: { light: '/light.css' } })).ready)`;
    await page.evaluate(start);
    await expect.poll(() => page.evaluate('themes.names')).toEqual(['light', 'mine', 'spare']);
    for (const name of ['spare', 'mine']) {
      await page.evaluate(`themes.set('${name}')`);
      expect(await styleOf(page, 'p', '--theme')).toBe(name);
    }
    await page.evaluate(`themes.remove('spare')`);
    await page.reload();
    await page.evaluate(start);
    await expect.poll(() => page.evaluate('themes.names')).toEqual(['light', 'mine']);
  });

  test.for([
    ['dev', 'first'],
    ['js', 'first'],
    ['js', 'last'],
    ['link', 'last'],
  ])('its widget shares a page with an app (%s), loaded %s', async ([mode, when]) => {
    const name = '_main-title_xsc4mnr';
    const widget = '<script vite-ignore src="/widget.js"></script>';
    const project = createApp({
      ...SOURCE,
      'public/widget.js': read('widget.min.js'),
      'index.html': html(
        `<h1></h1><h2 class="${name}"></h2><div id="widget"></div>${when === 'first' ? widget : ''}`,
      ),
      'main.js': `import { sheetFromText, styleRoots } from 'styleroots/client';
      import './app.scss';
      Object.assign(window, { appRoots: styleRoots, sheetFromText });`,
    });
    const page = await openApp(mode, project);
    await page.waitForFunction('window.appRoots');
    if (when === 'last') await page.addScriptTag({ url: '/widget.js' });
    await expectStyle(page, '#widget p', 'order').toBe('3');
    expect(await styleOf(page, 'h1', 'order')).toBe('1');
    expect(await styleOf(page, 'h2', 'order')).toBe('0');

    // Both runtimes bring one sheet: it applies once, and until the last lets go, whichever that is.
    const sheet = `sheetFromText('app@1.0.0/card.module.scss', '.${name}{order:3}')`;
    const [attach, add] = [`void (window.detach = ${sheet}.attach())`, 'widgetRoots.add(document)'];
    for (const [step, rules] of [
      [attach, 1],
      [add, 1],
      ['detach()', 1],
      [attach, 1],
      ['widgetRoots.delete(document)', 1],
      ['detach()', 0],
    ]) {
      await page.evaluate(step);
      expect([step, await countRules(page, /main-title/)]).toEqual([step, rules]);
      expect(await styleOf(page, 'h2', 'order')).toBe(rules ? '3' : '0');
    }
    await page.evaluate('appRoots.delete(document)');
    await expectStyle(page, 'h1', 'order').toBe('0');
    expect(await styleOf(page, '#widget p', 'z-index')).toBe('2');
    expect(page.errors).toEqual([]);
  });
});

test.for(['dark', 'été; 2'])('the cookie that 0.2.0 set for "%s" paints first', async (choice) => {
  const project = createProject(SOURCE);
  const { styles, origin } = await serveProject(project);
  const tags = await styles.themeTags(['light', 'dark', 'été; 2'], { cookie: true });
  project.write('index.html', html('<p></p>', tags, ''));
  const cookies = JSON.parse(fs.readFileSync(new URL('0.2.0/cookies.json', import.meta.url)));
  const storageState = { cookies: [{ ...cookies[choice], expires: -1 }], origins: [] };
  const page = await openPage(origin, { storageState });
  expect(await page.getAttribute('html', 'data-theme')).toBe(choice);
});
