// Programs that use what 0.2.0 added. They pass on that release, so mend the code, never them.
import { expect, test } from 'vitest';
import { expectStyle, openPage, styleOf } from '../support/browser.js';
import { COMMAND, run, startServer } from '../support/command.js';
import { createProject } from '../support/project.js';
import { get } from '../support/request.js';
import { createStyles, serveProject } from '../support/server.js';
import { createApp, html, openApp } from '../vite/support.js';
import { SOURCE, TITLE } from './source.js';

test('a server built on Request, with templates', async () => {
  const styles = createStyles(createProject(SOURCE), { poll: 300, base: '/shop/' });
  const answer = (path) => styles.fetch(new Request(`http://localhost${path}`));
  expect(await styles.classes('card.module.scss')).toEqual({ 'main-title': TITLE });
  const classes = await answer('/shop/card.module.scss?classes');
  expect(await classes.json()).toEqual({ 'main-title': TITLE });
  const links = await (await answer('/shop/card.module.scss?links')).json();
  const texts = await Promise.all(links.map(async (url) => (await answer(url)).text()));
  expect(texts).toEqual([expect.stringContaining('order: 2'), expect.stringContaining('order: 3')]);
  expect(await answer('/shop/other')).toBeUndefined();
});

test('themes that are names, with a cookie and a root of their own', async () => {
  const project = createProject(SOURCE);
  const { styles, origin } = await serveProject(project);
  const options = { attribute: ['class', 'data-mode'], values: { dark: 'night' }, cookie: true };
  const script = `<script type="module">
    import { createThemes } from '/@styles/themes.js';
    window.themes = createThemes();
    window.detach = themes.attach(document.querySelector('div').attachShadow({ mode: 'open' }));
  </script>`;
  const tags = await styles.themeTags(['light', 'dark'], options);
  project.write('index.html', html(`<div></div>${script}`, tags, ''));
  const page = await openPage(origin);
  await page.evaluate(`themes.set('dark')`);
  for (const selector of ['html', 'div'])
    for (const name of ['class', 'data-mode'])
      expect(await page.getAttribute(selector, name)).toBe('night');
  expect(await page.evaluate('document.cookie')).toBe('styleroots-theme=dark');
  await page.evaluate('detach()');
  expect(await page.getAttribute('div', 'data-mode')).toBeNull();
});

test('the command, for a back end that is not Node', async () => {
  const project = createProject(SOURCE);
  const themes = '--theme light=light.scss --theme dark=dark.scss';
  const line = `build app.scss --out-dir out --base /static/ ${themes}`;
  expect(await run(project, ...line.split(' '))).toMatchObject({ status: 0 });
  const manifest = JSON.parse(project.read('out/manifest.json'));
  expect(manifest.version).toBe(1);
  expect(manifest.themes).toEqual({ light: 'light.scss', dark: 'dark.scss' });

  const flags = `serve . --port 0 --host 127.0.0.1 --base /css/ --cors http://shop.test --poll 300 ${themes}`;
  const server = await startServer(project.root, [COMMAND, ...flags.split(' ')]);
  expect((await get(server, '/css/app.css')).body).toContain('order: 1');
});

test.for(['dev', 'link', 'js'])('an app with a group and a Lit element (%s)', async (mode) => {
  const files = {
    ...SOURCE,
    'index.html': html('<h1></h1><div></div><my-card></my-card>'),
    'widget.js': `import './app.scss';`,
    'main.js': `import { html, LitElement } from 'lit';
      import { withSheets } from 'styleroots/lit';
      import card from './card.module.scss?sheet';
      import styles from './widget.js?styles';
      const root = document.querySelector('div').attachShadow({ mode: 'open' });
      root.innerHTML = '<h1 id="inside"></h1>';
      Object.assign(window, { styles, detach: styles.attach(root) });
      customElements.define('my-card', class extends withSheets(LitElement) {
        static sheets = [card];
        render() { return html\`<p class=\${card.classes['main-title']}></p>\`; }
      });`,
  };
  const page = await openApp(mode, createApp(files, ['lit']));
  await expectStyle(page, '#inside', 'order').toBe('1');
  await expectStyle(page, 'my-card p', 'z-index').toBe('2');
  expect(await styleOf(page, 'body > h1', 'order')).toBe('0');
  expect(await page.evaluate('styles.ready.then(() => [...styles].length)')).toBe(1);
  await page.evaluate('detach()');
  expect(await styleOf(page, '#inside', 'order')).toBe('0');
});
