import { pathToFileURL } from 'node:url';
import { describe, expect, test } from 'vitest';
import { expectStyle, forbidReload, openPage, styleOf, stylesOf } from '../support/browser.js';
import { listen } from '../support/server.js';
import {
  BLUE,
  build,
  countRules,
  createApp,
  GREEN,
  html,
  openApp,
  readAll,
  RED,
  startDev,
} from './support.js';

const APP = {
  'index.html': html('<p id="a"></p>'),
  'a.css': '#a { top: 1px }',
  'b.scss': '#a { color: red }',
  'c.module.scss': '.c { left: 2px }',
  'main.js': `import './a.css'; import './b.scss'; import { c } from './c.module.scss';
    document.querySelector('#a').className = c;`,
};
const nameOf = (id) => id.replace(/.*\//, '');

describe.each(['dev', 'link', 'js'])('%s', (mode) => {
  test('a plugin with enforce: post gets each stylesheet’s code under its own id, to change once', async () => {
    const announce = {
      name: 'announce',
      enforce: 'post',
      transform: (code, id) =>
        /\.s?css$/.test(id) ? `${code}\n;(window.seen ??= []).push('${nameOf(id)}');` : null,
    };
    const page = await openApp(mode, createApp(APP), { plugins: [announce] });
    await expectStyle(page, '#a', 'left').toBe('2px');
    expect(await page.evaluate(() => window.seen)).toEqual(['a.css', 'b.scss', 'c.module.scss']);
  });

  test('what a plugin adds to each stylesheet is there once', async () => {
    const add = {
      name: 'add',
      transform: (css, id) =>
        /\.s?css$/.test(id) ? `${css}\n.added-${nameOf(id)[0]} { top: 0 }` : null,
    };
    const page = await openApp(mode, createApp(APP), { plugins: [add] });
    await expectStyle(page, '#a').toBe(RED);
    expect(await countRules(page, /added/)).toBe(3);
  });

  test('a plugin that resolves a specifier anew leaves its form as it is', async () => {
    const shorthand = {
      name: 'shorthand',
      resolveId(id, importer) {
        return id.startsWith('my:')
          ? this.resolve(id.replace('my:', './').replace(/\?.*/, ''), importer)
          : null;
      },
    };
    const main = `import sheet from 'my:b.scss?sheet'; import 'my:a.css'; window.css = sheet.css;`;
    const page = await openApp(mode, createApp({ ...APP, 'main.js': main }), {
      plugins: [shorthand],
    });
    await expectStyle(page, '#a', 'top').toBe('1px');
    expect(await page.evaluate(() => window.css)).toContain('red');
    expect(await styleOf(page, '#a')).not.toBe(RED);
  });

  test('a <style> that a script appends beats the sheets that are imported after it', async () => {
    const project = createApp({
      ...APP,
      'styled.js': `document.head.appendChild(document.createElement('style')).textContent = '#a { color: green; top: 5px }';`,
      'main.js': `import './a.css'; import './styled.js'; import './b.scss';`,
    });
    const page = await openApp(mode, project);
    await expectStyle(page, '#a', 'top').toBe('5px');
    expect(await styleOf(page, '#a')).toBe(GREEN);
  });

  test('a remote @import keeps its place after an earlier sheet', async () => {
    const { origin } = await listen((_request, response) => {
      response.setHeader('Content-Type', 'text/css');
      response.end('#a { top: 8px; color: blue }');
    });
    const project = createApp({
      ...APP,
      'remote.css': `@import url("${origin}/remote.css");`,
      'main.js': `import './a.css'; import './remote.css'; import './b.scss';`,
    });
    const page = await openApp(mode, project);
    await expect.poll(() => stylesOf(page, '#a', 'top', 'color')).toEqual(['8px', RED]);
  });
});

test('a plugin that rewrites the CSS in a module’s code also does so for each edit', async () => {
  const project = createApp(APP);
  const recolor = {
    name: 'recolor',
    enforce: 'post',
    transform: (code, id) =>
      id.endsWith('b.scss') ? code.replace(/(?<=const __vite__css = ".*)red/, 'blue') : null,
  };
  const page = await openApp('dev', project, { plugins: [recolor] });
  await expectStyle(page, '#a').toBe(BLUE);
  const expectNoReload = await forbidReload(page);
  project.write('b.scss', '#a { color: red; right: 3px }');
  await expect.poll(() => stylesOf(page, '#a', 'color', 'right')).toEqual([BLUE, '3px']);
  await expectNoReload();
});

test('chunk hooks find stylesheets among a chunk’s modules, its file, and the CSS in that', async () => {
  const seen = {};
  const inspect = {
    name: 'inspect',
    enforce: 'post',
    renderChunk(_code, { modules, viteMetadata }) {
      seen.modules = Object.keys(modules)
        .filter((id) => id.endsWith('.css'))
        .map(nameOf);
      seen.files = [...viteMetadata.importedCss];
    },
    generateBundle(_options, bundle) {
      const file = bundle[seen.files[0]];
      file.source = file.source.replace('red', 'blue');
    },
  };
  const page = await openApp('link', createApp(APP), { plugins: [inspect] });
  expect(seen.modules).toEqual(['a.css', 'b.scss.css', 'c.module.scss.css']);
  expect(await stylesOf(page, '#a', 'color', 'top', 'left')).toEqual([BLUE, '1px', '2px']);
});

test('a sheet that is left to Vite keeps its place between ours', async () => {
  const project = createApp({
    ...APP,
    'left.css': '#a { top: 4px; color: blue }',
    'main.js': `import './a.css'; import './left.css'; import './b.scss';`,
  });
  const page = await openApp('link', project, { options: { exclude: [/left/] } });
  expect(await stylesOf(page, '#a', 'top', 'color')).toEqual(['4px', RED]);
});

test('a file beside a sheet may have the name that its companion would', async () => {
  const project = createApp({
    ...APP,
    'b.scss.css': '#a { right: 6px }',
    'main.js': `import './b.scss'; import './b.scss.css';`,
  });
  for (const mode of ['dev', 'link']) {
    const page = await openApp(mode, project);
    await expect.poll(() => stylesOf(page, '#a', 'color', 'right')).toEqual([RED, '6px']);
  }
});

test('a build that would lose a sheet fails, and names it', async () => {
  const lose = {
    name: 'lose',
    enforce: 'post',
    renderChunk: (_code, { viteMetadata }) => void viteMetadata.importedCss.clear(),
  };
  await expect(build(createApp(APP), { plugins: [lose] })).rejects.toThrow(
    /would ship without .*a\.css, .*b\.scss, .*c\.module\.scss/,
  );
});

test('a server’s modules lead to each sheet’s CSS, composed ones first, under ids of plain CSS', async () => {
  const project = createApp({
    'base.module.scss': '.base { top: 1px }',
    'card.module.scss': '.card { composes: base from "./base.module.scss"; left: 2px }',
    'server.js': `export { card } from './card.module.scss';`,
  });
  const { server, origin } = await startDev(project);
  const { card } = await server.ssrLoadModule('/server.js');
  const below = ({ url, importedModules }) =>
    url.endsWith('.css') ? url : [...importedModules].flatMap(below);
  const urls = below(await server.environments.ssr.moduleGraph.getModuleByUrl('/server.js'));
  expect(urls).toEqual(['/base.module.scss.css', '/card.module.scss.css']);
  const { default: css } = await server.ssrLoadModule(`${urls[1]}?inline`);
  expect(css.replace(/\s/g, '')).toBe(`.${card.split(' ')[0]}{left:2px;}`);
  expect(await (await fetch(origin + urls[1], { headers: { accept: 'text/css' } })).text()).toBe(
    css,
  );
});

describe('virtual:styleroots/themes', () => {
  const FILES = {
    'index.html': html(),
    'main.js': '',
    'light.scss': 'p { color: red }',
    'dark.scss': 'p { color: blue }',
    'server.js': `export { html } from 'virtual:styleroots/themes';`,
  };
  const options = {
    themes: { light: 'light.scss', dark: 'dark.scss' },
    themeOptions: { initial: 'dark' },
  };

  test('a server’s build links the files of the browser’s, and a nonce stays text', async () => {
    const project = createApp(FILES);
    await build(project, { options });
    await build(project, { options, build: { ssr: 'server.js', outDir: 'server' } });
    const themes = await import(pathToFileURL(project.path('server/server.js')).href);
    const nonce = '"><b>$&';
    const { origin } = await listen(({ url }, response) => {
      const isCss = url.endsWith('.css');
      response.setHeader('Content-Type', isCss ? 'text/css' : 'text/html');
      response.end(
        isCss ? project.read(`dist${url}`) : html('<p></p>', themes.html({ nonce }), ''),
      );
    });
    const page = await openPage(origin);
    expect([await styleOf(page, 'p'), await page.locator('b').count()]).toEqual([BLUE, 0]);
    expect(await page.locator('script').evaluate((script) => script.nonce)).toBe(nonce);
    expect(themes.html()).not.toContain('nonce="');
  });

  test('names alone set the attribute, in development and built', async () => {
    const named = {
      themes: ['light', 'dark'],
      themeOptions: { initial: 'dark', attribute: 'class' },
    };
    for (const mode of ['dev', 'link']) {
      const project = createApp(FILES);
      const page = await openApp(mode, project, { options: named });
      expect(await page.getAttribute('html', 'class')).toBe('dark');
      if (mode === 'link') expect(readAll(project, '.css')).toBe('');
    }
  });

  test('without the option, the error names it', async () => {
    const ssr = { build: { ssr: 'server.js' } };
    await expect(build(createApp(FILES), ssr)).rejects.toThrow(
      /needs the plugin's "themes" or "themeSets" option/,
    );
  });
});
