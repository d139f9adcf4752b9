// Runs the recipes in the docs as they are written, on the middleware unless they need Vite.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import react from '@vitejs/plugin-react';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { expectStyle, forbidReload, openPage, styleOf } from '../support/browser.js';
import { CHECKOUT, createProject } from '../support/project.js';
import { serveProject } from '../support/server.js';
import { createApp, html, openApp } from '../vite/support.js';
import { BLACK, BLUE, GREEN, RED } from './scenarios/support.js';

function codeUnder(page, heading) {
  const section = readFileSync(join(CHECKOUT, 'docs', page), 'utf8').split(`# ${heading}\n`)[1];
  return /```jsx?\n(.*?)```/s.exec(section)[1];
}

/** The first code under a heading, with its libraries bundled and its stylesheets left as imports. */
async function recipe(page, heading) {
  const code = codeUnder(page, heading);
  const { outputFiles } = await build({
    stdin: {
      contents: code.replace(/'styleroots\/(client|themes)'/g, "'/@styles/$1.js'"),
      loader: 'jsx',
      resolveDir: CHECKOUT,
    },
    alias: { 'styleroots/lit': './src/client/lit/index.ts' },
    absWorkingDir: CHECKOUT,
    external: ['/@styles/*', '*.scss', '*?sheet', '*?url'],
    jsx: 'automatic',
    bundle: true,
    format: 'esm',
    minify: true,
    write: false,
  });
  return outputFiles[0].text;
}

async function open(script, body, files, tags = (styles) => styles.tags([])) {
  const project = createProject({ 'main.js': await script, ...files });
  const { origin, styles } = await serveProject(project);
  project.write(
    'index.html',
    `<!doctype html>${await tags(styles)}${body}<script type="module" src="main.js"></script>`,
  );
  const page = await openPage(origin);
  return { project, page, expectNoReload: await forbidReload(page) };
}

test('a Lit element', async () => {
  const { project, page, expectNoReload } = await open(
    recipe('roots.md', 'A Lit element'),
    '<my-card></my-card><p id="outside"></p>',
    { 'card.module.scss': '.card, p { color: red }' },
  );
  await expectStyle(page, 'my-card p').toBe(RED);
  project.replace('card.module.scss', 'red', 'green');
  await expectStyle(page, 'my-card p').toBe(GREEN);
  expect(await styleOf(page, '#outside')).toBe(BLACK);
  await expectNoReload();
});

test.for(['dev', 'link'])('a React widget in a shadow root: %s', async (mode) => {
  const files = {
    'index.html': html('<div id="widget"></div><h1></h1>', '', '/main.jsx'),
    'main.jsx': `import './page.scss';\n${codeUnder('roots.md', 'A React widget in a shadow root')}`,
    'page.scss': 'p, h1 { top: 1px }',
    'widget.jsx': `import classes from './widget.module.scss';
      export const Widget = () => <p className={classes.greeting}>Hello</p>;`,
    'widget.module.scss': '.greeting, h1 { color: red }',
  };
  const project = createApp(files, ['react', 'react-dom']);
  const page = await openApp(mode, project, { plugins: [react()] });
  await expectStyle(page, '#widget p').toBe(RED);
  expect([await styleOf(page, 'h1'), await styleOf(page, 'h1', 'top')]).toEqual([BLACK, '1px']);
  expect(await styleOf(page, '#widget p', 'top')).toBe('auto');
});

test('an editor that takes a CSS URL', async () => {
  const { project, page } = await open(
    recipe('roots.md', 'An editor that takes a CSS URL'),
    '<iframe></iframe>',
    { 'content.scss': 'p { color: red }' },
  );
  const editor = page.frameLocator('iframe');
  await expectStyle(editor, 'p').toBe(RED);
  await editor.locator('p').fill('typed');
  project.replace('content.scss', 'red', 'green');
  await expectStyle(editor, 'p').toBe(GREEN);
  expect(await editor.locator('p').textContent()).toBe('typed');
});

test('a theme switch in React', async () => {
  const { page } = await open(
    recipe('themes.md', 'A switch in React'),
    '<div id="switch"></div><p></p>',
    { 'light.scss': 'p { color: red }', 'dark.scss': 'p { color: blue }' },
    (styles) => styles.themeTags({ light: 'light.scss', dark: 'dark.scss' }),
  );
  await page.getByText('Use dark').click();
  await page.getByText('Use light').waitFor();
  expect([await styleOf(page, 'p'), page.errors]).toEqual([BLUE, []]);
});

test.for([
  ['no-preference', [[RED, BLUE]]],
  ['reduce', []],
])('a view transition, where the motion setting is %s', async ([reducedMotion, expected]) => {
  const { page } = await open(
    recipe('themes.md', 'A view transition'),
    '<button id="dark">Dark</button><p></p>',
    { 'light.scss': 'p { color: red }', 'dark.scss': 'p { color: blue }' },
    (styles) => styles.themeTags({ light: 'light.scss', dark: 'dark.scss' }),
  );
  await page.emulateMedia({ reducedMotion });
  // Notes the colour in the picture that the transition starts from, and in the one that it ends on.
  await page.evaluate(() => {
    const colour = () => getComputedStyle(document.querySelector('p')).color;
    const start = document.startViewTransition.bind(document);
    window.transitions = [];
    document.startViewTransition = (update) => {
      const colours = [];
      const transition = start(() => (colours.push(colour()), update()));
      window.transitions.push(transition.ready.then(() => [...colours, colour()]));
      return transition;
    };
  });
  await page.click('#dark');
  await expectStyle(page, 'p').toBe(BLUE);
  expect(await page.evaluate(() => Promise.all(window.transitions))).toEqual(expected);
});
