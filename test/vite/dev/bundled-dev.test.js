import vue from '@vitejs/plugin-vue';
import { expect, test } from 'vitest';
import { expectStyle, forbidReload, styleOf } from '../../support/browser.js';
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
} from '../support.js';

const BUNDLED = { experimental: { bundledDev: true } };

/** The bundler starts to watch a moment after it has served, so the save is repeated until it shows. */
const saveUntil = (project, name, text, read) =>
  expect.poll(async () => (project.write(name, text), read()), { interval: 500 });

test('an app is styled, in shadow roots too, and edits are live', async () => {
  const project = createApp({
    'index.html': html('<p id="a"></p><div></div>'),
    'dot.svg': PIXEL(3),
    '_tokens.scss': '$color: red;',
    'app.scss': '@use "tokens"; p { color: tokens.$color; background: url(./dot.svg) }',
    'base.module.scss': '.base { top: 1px; left: 9px }',
    'card.module.scss': '.card { composes: base from "./base.module.scss"; left: 2px }',
    'extra.scss': '#inside { bottom: 4px }',
    'main.js': `import { styleRoots } from 'styleroots/client'; import './app.scss';
      import { card } from './card.module.scss'; import extra from './extra.scss?sheet';
      const root = document.querySelector('div').attachShadow({ mode: 'open' });
      root.innerHTML = \`<p id="inside" class="\${card}"></p>\`;
      document.querySelector('#a').className = card;
      styleRoots.add(root);
      extra.attach(root);`,
  });
  const page = await openApp('dev', project, BUNDLED);
  await expectStyle(page, '#inside', 'bottom').toBe('4px');
  for (const id of ['#a', '#inside'])
    expect([await styleOf(page, id), await styleOf(page, id, 'left')]).toEqual([RED, '2px']);
  expect([await countRules(page, /_base_/), await backgroundWidth(page, '#a')]).toEqual([1, 3]);

  const expectNoReload = await forbidReload(page);
  await saveUntil(project, '_tokens.scss', '$color: blue;', () => styleOf(page, '#inside')).toBe(
    BLUE,
  );
  await saveUntil(project, 'base.module.scss', '.base { top: 5px; left: 9px }', () =>
    styleOf(page, '#a', 'top'),
  ).toBe('5px');
  await expectNoReload();
  await page.reload();
  await expectStyle(page, '#a').toBe(BLUE);
  expect(page.errors).toEqual([]);
});

test('a component’s group holds its style blocks, and the page does not', async () => {
  const component = (color) =>
    `<template><p id="inside" /></template><style lang="scss">p { color: ${color} }</style>`;
  const project = createApp(
    {
      'index.html': html('<p id="a"></p><div></div>'),
      'App.vue': component('red'),
      'main.js': `import { createApp } from 'vue'; import App from './App.vue'; import styles from './App.vue?styles';
        const root = document.querySelector('div').attachShadow({ mode: 'open' });
        styles.attach(root);
        createApp(App).mount(root);`,
    },
    ['vue'],
  );
  const page = await openApp('dev', project, { ...BUNDLED, plugins: [vue()] });
  await expectStyle(page, '#inside').toBe(RED);
  expect(await styleOf(page, '#a')).toBe(BLACK);
  await saveUntil(project, 'App.vue', component('green'), () => styleOf(page, '#inside')).toBe(
    GREEN,
  );
  expect(await styleOf(page, '#a')).toBe(BLACK);
});
