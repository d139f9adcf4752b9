// Other people's CSS in a component's shadow root, under Vite.
import tailwind from '@tailwindcss/vite';
import { describe, expect, test } from 'vitest';
import { expectStyle, styleOf } from '../support/browser.js';
import { BLACK, BLUE, createApp, html, openApp, RED } from '../vite/support.js';

const inShadow = (markup) =>
  `const root = document.querySelector('#host').attachShadow({ mode: 'open' });
  root.innerHTML = '${markup}';`;

const PAGE = html('<div id="host" class="own"></div><h1></h1>').replace(
  '<html>',
  '<html class="js wide">',
);

describe.for(['dev', 'link', 'js'])('%s', (mode) => {
  test("Tailwind's class mode follows themes that are only names", async () => {
    const files = {
      'index.html': PAGE,
      'page.css': 'p { top: 1px }',
      'widget.css': `@import 'tailwindcss';
        @custom-variant dark (&:where(.dark, .dark *));
        @theme { --color-day: red; --color-night: blue }`,
      'main.js': `import { createThemes } from 'styleroots/themes';
        import './page.css'; import sheet from './widget.css?sheet';
        ${inShadow('<p class="text-day dark:text-night not-dark:order-2"></p>')}
        sheet.attach(root);
        window.themes = createThemes({ themes: ['light', 'dark'], attribute: 'class' });
        window.detach = themes.attach(root);`,
    };
    const page = await openApp(mode, createApp(files, ['tailwindcss']), { plugins: [tailwind()] });
    const classes = () =>
      Promise.all(['html', '#host'].map((selector) => page.getAttribute(selector, 'class')));
    await expectStyle(page, 'p').toBe(RED);
    expect([await styleOf(page, 'p', 'order'), await styleOf(page, 'p', 'top')]).toEqual([
      '2',
      'auto',
    ]);

    await page.evaluate(() => window.themes.set('dark'));
    expect([await styleOf(page, 'p'), await styleOf(page, 'p', 'order')]).toEqual([BLUE, '0']);
    expect(await classes()).toEqual(['js wide dark', 'own dark']);
    await page.evaluate(() => window.detach());
    expect([await styleOf(page, 'p'), await classes()]).toEqual([RED, ['js wide dark', 'own']]);
  });

  test("Open Props' properties reach the component, give way to its own, and stay in", async () => {
    const files = {
      'index.html': PAGE,
      'card.css': `@import 'open-props/style';
        p { top: var(--size-3); left: var(--size-1) }`,
      'first.css': ':root { --size-1: 7px }',
      'main.js': `import first from './first.css?sheet'; import card from './card.css?sheet';
        ${inShadow('<p></p>')} first.attach(root); card.attach(root);`,
    };
    const page = await openApp(mode, createApp(files, ['open-props']));
    await expectStyle(page, 'p', 'top').toBe('16px');
    expect(await styleOf(page, 'p', 'left')).toBe('7px');
    expect([await styleOf(page, 'h1', '--size-3'), await styleOf(page, 'h1')]).toEqual(['', BLACK]);
  });
});
