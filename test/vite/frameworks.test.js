import { svelte, vitePreprocess } from '@sveltejs/vite-plugin-svelte';
import tailwind from '@tailwindcss/vite';
import react from '@vitejs/plugin-react';
import vue from '@vitejs/plugin-vue';
import { describe, expect, test } from 'vitest';
import { expectStyle, forbidReload, styleOf } from '../support/browser.js';
import { BLUE, createApp, html, openApp, RED } from './support.js';

const SHARED = {
  '_tokens.scss': '$color: red;',
  'base.module.scss': '.base { top: 1px; left: 9px }',
  'button.module.scss':
    '@use "tokens"; .button { composes: base from "./base.module.scss"; color: tokens.$color; left: 2px }',
};

// Each shows a button that counts its clicks. `edit` is a style edit that sets its `right`.
const APPS = {
  react: {
    packages: ['react', 'react-dom'],
    plugins: () => [react()],
    entry: 'main.jsx',
    files: {
      'App.jsx': `import { useState } from 'react'; import classes from './button.module.scss';
        export default function App() {
          const [count, setCount] = useState(0);
          return <button className={classes.button} onClick={() => setCount(count + 1)}>{count}</button>;
        }`,
      'main.jsx': `import { createRoot } from 'react-dom/client'; import App from './App.jsx';
        createRoot(document.querySelector('main')).render(<App />);`,
    },
    edit: ['button.module.scss', 'left: 2px }', 'left: 2px; right: 4px } .added { top: 0 }'],
  },
  vue: {
    packages: ['vue'],
    plugins: () => [vue()],
    files: {
      'App.vue': `<script setup>import { ref } from 'vue'; import classes from './button.module.scss'; const count = ref(0);</script>
        <template><button :class="[classes.button, $style.own]" @click="count++">{{ count }}</button></template>
        <style scoped lang="scss">@use "tokens"; $right: 3px; button { right: $right }</style>
        <style module>.own { bottom: 5px }</style>`,
      'main.js': `import { createApp } from 'vue'; import App from './App.vue'; createApp(App).mount('main');`,
    },
    edit: ['App.vue', '3px', '4px'],
  },
  svelte: {
    packages: ['svelte'],
    plugins: () => [svelte({ configFile: false, preprocess: vitePreprocess() })],
    files: {
      'App.svelte': `<script>import classes from './button.module.scss'; let count = $state(0);</script>
        <button class={classes.button} onclick={() => count++}>{count}</button>
        <style>button { right: 3px; bottom: 5px }</style>`,
      'main.js': `import { mount } from 'svelte'; import App from './App.svelte'; mount(App, { target: document.querySelector('main') });`,
    },
    edit: ['App.svelte', '3px', '4px'],
  },
  lit: {
    packages: ['lit'],
    plugins: () => [],
    files: {
      'main.js': `import { html, LitElement } from 'lit'; import classes from './button.module.scss';
        customElements.define('my-counter', class extends LitElement {
          static properties = { count: { state: true } };
          constructor() { super(); this.count = 0; }
          createRenderRoot() { return this; }
          render() { return html\`<button class=\${classes.button} @click=\${() => this.count++}>\${this.count}</button>\`; }
        });
        document.querySelector('main').append(document.createElement('my-counter'));`,
    },
    edit: ['button.module.scss', 'left: 2px', 'left: 2px; right: 4px'],
  },
};

const stylesOf = (page) =>
  Promise.all(
    ['color', 'top', 'left', 'right', 'bottom'].map((name) => styleOf(page, 'button', name)),
  );

describe.each(Object.entries(APPS))(
  '%s',
  (_name, { packages, plugins, files, entry = 'main.js', edit }) => {
    const create = () =>
      createApp(
        { 'index.html': html('<main></main>', '', `/${entry}`), ...SHARED, ...files },
        packages,
      );

    test('looks as it does without the plugin, in development and built', async () => {
      const project = create();
      const expected = await stylesOf(
        await openApp('link', project, { plugins: plugins(), options: false }),
      );
      expect(expected.slice(0, 3)).toEqual([RED, '1px', '2px']);
      for (const mode of ['dev', 'link', 'js'])
        expect(await stylesOf(await openApp(mode, project, { plugins: plugins() })), mode).toEqual(
          expected,
        );
    });

    test('keeps its state across style edits', async () => {
      const project = create();
      const page = await openApp('dev', project, { plugins: plugins() });
      await page.click('button');
      const expectNoReload = await forbidReload(page);
      project.write('_tokens.scss', '$color: blue;');
      await expectStyle(page, 'button').toBe(BLUE);
      project.replace(...edit);
      await expectStyle(page, 'button', 'right').toBe('4px');
      expect(await page.textContent('button')).toBe('1');
      await expectNoReload();
    });
  },
);

test('Vue’s <style module> follows a new class, and a removed block leaves', async () => {
  const { files, packages } = APPS.vue;
  const project = createApp({ 'index.html': html('<main></main>'), ...SHARED, ...files }, packages);
  project.replace('App.vue', '$style.own]', '$style.own, $style.added]');
  const page = await openApp('dev', project, { plugins: [vue()] });
  await expectStyle(page, 'button', 'bottom').toBe('5px');
  const expectNoReload = await forbidReload(page);
  await page.save(
    'App.vue',
    project.read('App.vue').replace('.own {', '.added { width: 77px } .own {'),
  );
  await expectStyle(page, 'button', 'width').toBe('77px');
  await page.save('App.vue', project.read('App.vue').replace('bottom: 5px', 'bottom: 6px'));
  await expectStyle(page, 'button', 'bottom').toBe('6px');
  await page.save('App.vue', project.read('App.vue').replace(/<style scoped.*/, ''));
  await expectStyle(page, 'button', 'right').toBe('auto');
  project.write('_tokens.scss', '$color: blue;');
  await expectStyle(page, 'button').toBe(BLUE);
  expect(await page.locator('vite-error-overlay').count()).toBe(0);
  await expectNoReload();
});

test('a mistake that is saved in a style block shows, and leaves with its mend', async () => {
  const component = (value) =>
    `<template><p /></template>\n<style lang="scss" scoped>\n$one: 1; p { order: ${value} }\n</style>`;
  const files = {
    'index.html': html('<main></main>'),
    'App.vue': component('$one'),
    'main.js': `import { createApp } from 'vue'; import App from './App.vue'; createApp(App).mount('main');`,
  };
  const logs = [];
  const page = await openApp('dev', createApp(files, ['vue']), { plugins: [vue()], logs });
  await expectStyle(page, 'p', 'order').toBe('1');
  const expectNoReload = await forbidReload(page);
  const overlays = () => page.locator('vite-error-overlay').count();
  for (const order of [2, 3]) {
    logs.length = 0;
    await page.save('App.vue', component(`$missing${order}`));
    await expect.poll(overlays).toBe(1);
    expect(logs.join()).toMatch(/App\.vue:3:21: Undefined variable/);
    await page.save('App.vue', component(`$one * ${order}`));
    await expectStyle(page, 'p', 'order').toBe(`${order}`);
    await expect.poll(overlays).toBe(0);
  }
  await expectNoReload();
});

test('an error in a style block names its line in the component', async () => {
  const project = createApp(
    {
      'index.html': html(),
      'App.vue': '<template><p /></template>\n<style lang="scss">\np { color: $missing }\n</style>',
      'main.js': `import App from './App.vue'; console.log(App);`,
    },
    ['vue'],
  );
  await expect(openApp('link', project, { plugins: [vue()] })).rejects.toThrow(
    /App\.vue:3:12: Undefined variable/,
  );
});

test.each(['dev', 'link', 'js'])('Lit’s static styles take a sheet (%s)', async (mode) => {
  const project = createApp(
    {
      'index.html': html('<my-card></my-card>'),
      'card.scss': 'p { color: red }',
      'main.js': `import { html, LitElement } from 'lit'; import sheet from './card.scss?sheet';
        customElements.define('my-card', class extends LitElement {
          static styles = sheet.styleSheet;
          render() { return html\`<p>card</p>\`; }
        });`,
    },
    ['lit'],
  );
  const page = await openApp(mode, project);
  await expectStyle(page, 'p').toBe(RED);
  if (mode !== 'dev') return;
  project.replace('card.scss', 'red', 'blue');
  await expectStyle(page, 'p').toBe(BLUE);
});

test.each(['dev', 'link', 'js'])(
  'Tailwind works in a shadow root, and in modules (%s)',
  async (mode) => {
    const markup = (classes) => `export const markup = '<p id="a" class="${classes}"></p>';`;
    const project = createApp(
      {
        'index.html': html('<div></div>'),
        '.gitignore': 'node_modules\ndist',
        'app.css': '@import "tailwindcss"; @theme { --color-brand: rgb(255, 0, 0) }',
        'b.module.css': '@reference "./app.css"; .b { @apply text-brand }',
        'c.module.scss': '@reference "./app.css"; $top: 1px; .c { @apply text-brand; top: $top }',
        'markup.js': markup('text-brand border'),
        'main.js': `import { styleRoots } from 'styleroots/client'; import './app.css';
        import { b } from './b.module.css'; import { c } from './c.module.scss'; import { markup } from './markup.js';
        const root = document.querySelector('div').attachShadow({ mode: 'open' });
        styleRoots.delete(document);
        styleRoots.add(root);
        const render = (text) => (root.innerHTML = text + \`<p id="b" class="\${b}"></p><p id="c" class="\${c}"></p>\`);
        render(markup);
        import.meta.hot?.accept('./markup.js', (next) => render(next.markup));`,
      },
      ['tailwindcss'],
    );
    const page = await openApp(mode, project, { plugins: [tailwind()] });
    for (const id of 'abc') await expectStyle(page, `#${id}`).toBe(RED);
    // A border's style is the initial value of a registered property.
    await expectStyle(page, '#a', 'border-top').toMatch(/^1px solid/);
    expect(await styleOf(page, 'body', 'margin-top')).toBe('8px');
    if (mode !== 'dev') return;

    const expectNoReload = await forbidReload(page);
    project.write('markup.js', markup('text-brand top-[13px]'));
    await expectStyle(page, '#a', 'top').toBe('13px');
    project.replace('app.css', 'rgb(255, 0, 0)', 'rgb(0, 0, 255)');
    for (const id of 'abc') await expectStyle(page, `#${id}`).toBe(BLUE);
    await expectNoReload();
  },
);
