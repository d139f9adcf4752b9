// `import sheet from './a.scss' with { type: 'css' }`.
import { expect, test } from 'vitest';
import { expectStyle, forbidReload, styleOf } from '../support/browser.js';
import { startNode } from '../support/command.js';
import { CHECKOUT } from '../support/project.js';
import { BLACK, BLUE, build, createApp, GREEN, html, openApp, RED, startDev } from './support.js';

const CARD = {
  'card.scss': '$c: red; :root { --c: #{$c} } p { color: var(--c) }',
  'card.ts': `import sheet from './card.scss' with { type: 'css' };
    import { html, LitElement } from 'lit';
    customElements.define('my-card', class extends LitElement {
      static styles: CSSStyleSheet[] = [sheet];
      render() { return html\`<p>card</p>\`; }
    });`,
};
const LIT = ['lit', '@lit-labs'];

test.each(['dev', 'link', 'js'])(
  '%s: each form gives the one sheet, applied nowhere',
  async (mode) => {
    const project = createApp(
      {
        ...CARD,
        'index.html': html('<p id="page">page</p><my-card></my-card>'),
        'plain.css': 'p { color: green }',
        'all.js': `export { default, default as named } from './plain.css' with { type: "css" };`,
        'main.js': `import './card.ts';
        import exported, { named } from './all.js';
        const early = first;
        import first, * as all from './plain.css' with { type: 'css' };
        import { /* a, b */ default as second } from './plain.css' with { 'type': 'css' }
        import './plain.css' with { type: 'css' };
        window.text = "import a from './a.css' with { type: 'css' }";
        import('./plain.css', { with: { type: 'css' } }).then((lazy) => {
          window.sheets = [early, all.default, second, exported, named, lazy.default];
        });`,
      },
      LIT,
    );
    const page = await openApp(mode, project);
    await expectStyle(page, 'my-card p').toBe(RED);
    await page.waitForFunction(() => window.sheets);
    const found = await page.evaluate(() => [
      new Set(window.sheets).size,
      window.sheets[0] instanceof CSSStyleSheet,
      window.text,
    ]);
    expect(found).toEqual([1, true, "import a from './a.css' with { type: 'css' }"]);
    expect([await styleOf(page, '#page'), page.errors]).toEqual([BLACK, []]);
    await page.evaluate(() => document.adoptedStyleSheets.push(window.sheets[0]));
    await expectStyle(page, '#page').toBe(GREEN);
    if (mode !== 'dev') return;

    const expectNoReload = await forbidReload(page);
    project.replace('card.scss', 'red', 'blue');
    await expectStyle(page, 'my-card p').toBe(BLUE);
    await expectNoReload();
  },
);

const RENDER = `import { render } from '@lit-labs/ssr';
  import { html } from 'lit';
  export const markup = [...render(html\`<my-card></my-card>\`)].join('');`;
const RENDERED = /<style>.*:host.*--c: ?red/s;

test('a server renders it into the shadow root', async () => {
  const project = createApp({ ...CARD, 'server.js': `import './card.ts'; ${RENDER}` }, LIT);
  await build(project, { build: { ssr: 'server.js' } });
  const print = `import { markup } from './dist/server.js'; console.log(markup)`;
  expect(
    (await startNode(project.root, ['--input-type=module', '-e', print]).ended).stdout,
  ).toMatch(RENDERED);

  const { server } = await startDev(project, { server: { middlewareMode: true, ws: false } });
  expect((await server.ssrLoadModule('/server.js')).markup).toMatch(RENDERED);
});

test("a library's build works in an app with Vite alone, and on a server", async () => {
  const project = createApp(
    {
      ...CARD,
      'index.html': html('<p id="page">page</p><my-card></my-card>', '', '/lib/card.js'),
      'server.js': `import './lib/card.js'; ${RENDER} console.log(markup);`,
    },
    LIT,
  );
  const lib = { entry: 'card.ts', formats: ['es'], fileName: 'card' };
  await build(project, { build: { lib, outDir: 'lib', rolldownOptions: { external: ['lit'] } } });
  expect((await startNode(project.root, ['server.js']).ended).stdout).toMatch(RENDERED);
  const page = await openApp('link', project, { options: false });
  await expectStyle(page, 'my-card p').toBe(RED);
  expect(await styleOf(page, '#page')).toBe(BLACK);
});

test('a file that is no stylesheet is an error that names it', async () => {
  const project = createApp({
    'index.html': html(),
    'a.js': '',
    'main.js': `import sheet from './a.js' with { type: 'css' }; console.log(sheet);`,
  });
  await expect(build(project)).rejects.toThrow(/"\.\/a\.js" is imported with \{ type: 'css' \}/);
});

test.each([
  ['styleroots/types', 'a.module.scss'],
  ['./node_modules/styleroots/types.ts5.d.ts', 'b.scss'],
])('%s types it', async (types, other) => {
  const compilerOptions = {
    strict: true,
    noEmit: true,
    module: 'preserve',
    types: ['vite/client', types],
  };
  const project = createApp(
    {
      'tsconfig.json': JSON.stringify({ compilerOptions, files: ['main.ts'] }),
      'main.ts': `import a from './a.css' with { type: 'css' };
        import b from './${other}' with { type: 'css' };
        import classes from './c.module.scss';
        export const right: [CSSStyleSheet[], string | undefined] = [[a, b], classes.card];
        export const wrong: string = a;`,
    },
    ['vite'],
  );
  const { stdout } = await startNode(project.root, [`${CHECKOUT}node_modules/typescript/bin/tsc`])
    .ended;
  expect(stdout.trim()).toMatch(
    /^main\.ts\(5,.*'CSSStyleSheet' is not assignable to type 'string'\.$/,
  );
});
