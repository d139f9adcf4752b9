// What must look the same on the dev server and in each kind of build.
import { describe, expect, test } from 'vitest';
import { expectStyle, styleOf } from '../support/browser.js';
import {
  backgroundWidth,
  BLACK,
  BLUE,
  countRules,
  createApp,
  GREEN,
  html,
  openApp,
  PIXEL,
  RED,
} from './support.js';

const valueOf = async (page, name) =>
  (await page.waitForFunction((key) => window[key], name)).jsonValue();

describe.each(['dev', 'link', 'js'])('%s', (mode) => {
  test('every form of import', async () => {
    const project = createApp({
      'index.html': html('<p id="plain"></p><p id="module"></p><p id="sheet"></p>'),
      'plain.scss': '$c: red; #plain { color: $c }',
      'base.module.css': '.base { top: 1px }',
      'card.module.scss':
        '.title { composes: base from "./base.module.css"; color: green } .foo-bar { top: 0 } .default { top: 0 }',
      'later.sass': '#sheet\n  color: blue',
      'main.js': `
        import './plain.scss';
        import classes, { title } from './card.module.scss';
        import * as named from './card.module.scss';
        import sheet from './later.sass?sheet';
        import url from './card.module.scss?url';
        import inline from './card.module.scss?inline';
        import raw from './plain.scss?raw';
        document.querySelector('#module').className = title;
        window.sheet = sheet;
        const reference = new URL('./card.module.scss', import.meta.url).href;
        const text = "new URL('./card.module.scss', import.meta.url)";
        fetch(url).then((r) => r.text()).then((fetched) => {
          window.result = { classes, title, fooBar: named['foo-bar'], url: new URL(url, location).href, reference, text, fetched, inline, raw, id: sheet.id };
        });`,
    });
    const page = await openApp(mode, project);
    const result = await valueOf(page, 'result');
    expect(result.title).toMatch(/^_title_\w+ _base_\w+$/);
    expect(result.classes).toEqual({
      title: result.title,
      'foo-bar': result.fooBar,
      default: expect.any(String),
    });
    expect(result.url).toMatch(/card.*[.-][\w-]{8}\.css$/);
    expect(result.reference).toBe(result.url);
    expect(result.text).toBe("new URL('./card.module.scss', import.meta.url)");
    for (const css of [result.fetched, result.inline])
      expect(css).toMatch(/^\._base_[^]*\._title_/);
    expect(result).toMatchObject({ raw: project.read('plain.scss'), id: 'app/later.sass' });

    expect(await styleOf(page, '#plain')).toBe(RED);
    expect(await styleOf(page, '#module')).toBe(GREEN);
    expect(await styleOf(page, '#sheet')).toBe(BLACK);
    await page.evaluate(() => void window.sheet.attach());
    await expectStyle(page, '#sheet').toBe(BLUE);
    expect(page.errors).toEqual([]);
  });

  test('import(), import.meta.glob and links in the HTML', async () => {
    const links =
      '<link rel="stylesheet" href="linked.scss"><link rel="stylesheet" href="/wide.scss" media="screen"><link rel="stylesheet" href="/print.scss" media="print"><link rel="stylesheet" href="/public.css">';
    const project = createApp({
      'index.html': html('abcdefg'.replace(/./g, '<p id="$&"></p>'), links),
      'linked.scss': '#a { & { color: red } } #b { color: blue }',
      'wide.scss': '$c: red; #e { color: $c }',
      'print.scss': '#f { color: red }',
      'public/public.css': '#g { color: red }',
      'parts/b.scss': '#b { color: red }',
      'parts/c.module.scss': '.c { color: red }',
      'named/d.scss': '#d { color: red }',
      'main.js': `
        import.meta.glob('./parts/b.scss', { eager: true });
        const texts = import.meta.glob('./parts/*.scss', { eager: true, query: '?inline', import: 'default' });
        import('./parts/c.module.scss').then(({ c }) => (document.querySelector('#c').className = c));
        const name = location.hash.slice(1) || 'd';
        import(\`./named/\${name}.scss\`);
        window.texts = Object.values(texts);`,
    });
    const page = await openApp(mode, project);
    for (const id of 'abcdeg') await expectStyle(page, `#${id}`).toBe(RED);
    expect(await styleOf(page, '#f')).toBe(BLACK);
    expect(await valueOf(page, 'texts')).toEqual([
      expect.stringContaining('#b'),
      expect.stringContaining('._c_'),
    ]);
  });

  test('a composed sheet applies once, before its users', async () => {
    const project = createApp({
      'index.html': html('<p id="a"></p><p id="b"></p>'),
      'base.scss': '.base { font-size: 32px }',
      'a.module.css': '.a { composes: base from "./base.scss"; font-size: 14px }',
      'b.module.css': '.b { composes: base from "./base.scss"; color: red }',
      'b.js': `import { b } from './b.module.css'; document.querySelector('#b').className = b;`,
      'main.js': `import { a } from './a.module.css'; document.querySelector('#a').className = a; import('./b.js');`,
    });
    const page = await openApp(mode, project);
    await expectStyle(page, '#b').toBe(RED);
    expect(await styleOf(page, '#a', 'font-size')).toBe('14px');
    expect(await styleOf(page, '#b', 'font-size')).toBe('32px');
    expect(await countRules(page, /_base_/)).toBe(1);
  });

  test('order follows the imports across shared and lazy chunks', async () => {
    const project = createApp({
      'index.html': html('<p id="a"></p><p id="b"></p><p id="c"></p>'),
      'other.html': html('<p id="a"></p>', '', '/other.js'),
      'reset.css': '#a { color: red }',
      'shared.css': '#a { color: green } #b { color: red }',
      'shared.js': `import './shared.css'; window.shared = true;`,
      'first.css': '#b { color: blue } #c { color: red }',
      'first.js': `import './first.css'; import './both.css'; window.first = getComputedStyle(document.querySelector('#b')).color;`,
      'both.css': '#c { top: 1px }',
      'second.css': '#c { color: green; top: 2px }',
      'second.js': `import './second.css'; import './both.css'; window.second = true;`,
      'main.js': `import './reset.css'; import './shared.js';
        window.load = { first: () => import('./first.js'), second: () => import('./second.js') };`,
      'other.js': `import './shared.js';`,
    });
    const input = [project.path('index.html'), project.path('other.html')];
    const page = await openApp(mode, project, { build: { rollupOptions: { input } } });
    await expectStyle(page, '#a').toBe(GREEN);
    await page.evaluate(() => window.load.second());
    await expectStyle(page, '#c', 'top').toBe('2px');
    await page.evaluate(() => window.load.first());
    expect(await valueOf(page, 'first')).toBe(BLUE);
    await expectStyle(page, '#c').toBe(GREEN);
  });

  test.each(['/', '/sub/', './'])('fonts and images load with base %s', async (base) => {
    const project = createApp({
      'index.html': html('<p id="a"></p><p id="b"></p><p id="c"></p><p id="d"></p>'),
      'styles/_mixins.scss': '@mixin dot { background: url("./img/a dot.svg?v=1#x") }',
      'styles/img/a dot.svg': PIXEL(3),
      'public/open.svg': PIXEL(4),
      'small.svg': '<svg xmlns="http://www.w3.org/2000/svg" width="5" height="5"/>',
      'a.scss':
        '@use "@/mixins"; #a { @include mixins.dot } #b { background: url(/open.svg) } #c { background: url(small.svg) }',
      'd.scss': '@use "@/mixins"; #d { @include mixins.dot }',
      'main.js': `import './a.scss'; import sheet from './d.scss?sheet'; sheet.attach();`,
    });
    const page = await openApp(mode, project, {
      base,
      resolve: { alias: { '@': project.path('styles') } },
    });
    await expectStyle(page, '#d', 'background-image').toContain('url');
    const widths = await Promise.all([...'abcd'].map((id) => backgroundWidth(page, `#${id}`)));
    expect(widths).toEqual([3, 4, 5, 3]);
  });

  test('a widget takes all its CSS into a shadow root, lazy chunks too', async () => {
    const project = createApp({
      'index.html': html('<p id="page" class="a b c"></p><div id="host"></div>'),
      'node_modules/dependency/package.json':
        '{ "name": "dependency", "version": "1.0.0", "type": "module", "main": "index.js" }',
      'node_modules/dependency/index.js': `import './c.css'; export { styleRoots } from 'styleroots/client';`,
      'node_modules/dependency/c.css': '.c { left: 3px }',
      'a.scss': ':root { --a: red } .a { color: var(--a) }',
      'b.scss': '.b { top: 2px }',
      'lazy.js': `import './b.scss'; window.lazy = true;`,
      'main.js': `import { styleRoots } from 'styleroots/client';
        import * as dependency from 'dependency';
        import './a.scss';
        const root = document.querySelector('#host').attachShadow({ mode: 'open' });
        root.innerHTML = '<p id="inside" class="a b c"></p>';
        styleRoots.delete(document);
        styleRoots.add(root);
        window.first = { color: getComputedStyle(root.firstChild).color, isOneCopy: dependency.styleRoots === styleRoots };
        import('./lazy.js');`,
    });
    const page = await openApp(mode, project);
    expect(await valueOf(page, 'first')).toEqual({ color: RED, isOneCopy: true });
    await valueOf(page, 'lazy');
    const stylesOf = (id) =>
      Promise.all(['color', 'top', 'left'].map((name) => styleOf(page, id, name)));
    expect(await stylesOf('#inside')).toEqual([RED, '2px', '3px']);
    expect(await stylesOf('#page')).toEqual([BLACK, 'auto', 'auto']);
  });

  test('Less, virtual CSS, PostCSS and other plugins’ transforms', async () => {
    const project = createApp(
      {
        'index.html': html('<p id="a"></p><p id="b"></p><p id="c"></p><p id="d"></p>'),
        'a.module.less': '@import "./tokens.less"; .a { color: @c }',
        'tokens.less': '@c: red;',
        'c.scss': '#c { color: BEFORE } #d { color: after; top: $top }',
        'main.js': `import { a } from './a.module.less'; import 'virtual:b.css'; import './c.scss';
          document.querySelector('#a').className = a;`,
      },
      ['less'],
    );
    const replacing = (from, to) => (code, id) =>
      id.endsWith('.scss') ? code.replace(from, to) : null;
    const page = await openApp(mode, project, {
      css: {
        preprocessorOptions: { scss: { additionalData: '$top: 7px;' } },
        postcss: {
          plugins: [
            { postcssPlugin: 'test', Declaration: { top: (each) => void (each.prop = 'left') } },
          ],
        },
      },
      plugins: [
        {
          name: 'virtual',
          resolveId: (id) => (id === 'virtual:b.css' ? `\0${id}` : null),
          load: (id) => (id === '\0virtual:b.css' ? '#b { color: red }' : null),
        },
        { name: 'before', enforce: 'pre', transform: replacing('BEFORE', 'rgb(255, 0, 0)') },
        { name: 'after', transform: replacing('after', 'red') },
      ],
    });
    for (const id of 'abcd') await expectStyle(page, `#${id}`).toBe(RED);
    expect(await styleOf(page, '#d', 'left')).toBe('7px');
  });

  test('old browser hacks keep their neighbours', async () => {
    const project = createApp({
      'index.html': html('<p id="a"></p>'),
      'a.css':
        '#a { *zoom: 1; color: red; top: 1px\\9 } @media screen and (min-width: 0\\0) { #a { color: blue } } #a { left: 2px }',
      'main.js': `import './a.css';`,
    });
    const page = await openApp(mode, project);
    await expectStyle(page, '#a').toBe(RED);
    expect(await styleOf(page, '#a', 'left')).toBe('2px');
  });

  test('declared themes paint first and switch, under a strict CSP', async () => {
    const policy = `<meta http-equiv="Content-Security-Policy" content="style-src 'nonce-abc'; script-src 'nonce-abc' 'strict-dynamic'">`;
    const project = createApp({
      'index.html': html(
        '<p id="a"></p><script>requestAnimationFrame(() => (window.early = getComputedStyle(a).color))</script>',
        policy,
      ),
      'light.scss': '#a { color: red }',
      'lazy.scss': '#a { color: black }',
      'dark.scss': '#a { color: blue }',
      'app.scss': '#a { color: green; top: 1px }',
      'main.js': `import './app.scss'; import { createThemes } from 'styleroots/themes'; window.themes = createThemes({ themes: { lazy: () => import('./lazy.scss?sheet') } });`,
    });
    const options = { themes: { light: 'light.scss', dark: 'dark.scss' } };
    const page = await openApp(mode, project, { options, html: { cspNonce: 'abc' } });
    await expectStyle(page, '#a', 'top').toBe('1px');
    expect(await valueOf(page, 'early')).toBe(RED);
    await expectStyle(page, '#a').toBe(RED);
    await page.evaluate(() => window.themes.set('lazy'));
    expect(await styleOf(page, '#a')).toBe(BLACK);
    await page.evaluate(() => window.themes.set('dark'));
    expect(await styleOf(page, '#a')).toBe(BLUE);
    await page.reload();
    expect(await valueOf(page, 'early')).toBe(BLUE);
  });
});
