// What says the theme: attributes, classes and the cookie, in pages that other scripts change too.
import { sheetFromText, styleRoots } from '../../../src/client/index.ts';
import { createThemes } from '../../../src/client/themes/index.ts';
import { renderThemeTags } from '../../../src/server/http/theme-tags.ts';
import {
  applied,
  BLACK,
  BLUE,
  cssUrl,
  equal,
  fails,
  frameWith,
  frames,
  GREEN,
  look,
  marked,
  RED,
  release,
  requestCount,
  sampleFrames,
  shadow,
  until,
} from './support.js';

const KEY = 'styleroots-theme';
const NAMES = ['light', 'dark'];
const html = globalThis.document?.documentElement;
const store = (choice) => localStorage.setItem(KEY, JSON.stringify({ version: 1, choice }));
const attributesOf = (element) =>
  Object.fromEntries([...element.attributes].map(({ name, value }) => [name, value]).sort());

async function start(options) {
  const themes = createThemes({ themes: NAMES, initial: 'light', ...options });
  await themes.ready;
  return themes;
}

const pageWith = (tags, attributes = '') =>
  `<!doctype html><html ${attributes}><head>${tags}</head><body><p>text</p>`;

const startIn = (inner) =>
  inner.defaultView.eval(`import('/themes.js').then(async ({ createThemes }) => {
    const themes = createThemes();
    await themes.ready;
    return themes;
  })`);

/** What client routers do: the next page's attributes, head and body take the place of these. */
function navigate(inner, markup) {
  const next = new DOMParser().parseFromString(markup, 'text/html');
  const top = inner.documentElement;
  for (const name of top.getAttributeNames()) top.removeAttribute(name);
  for (const { name, value } of next.documentElement.attributes) top.setAttribute(name, value);
  inner.head.replaceChildren(...next.head.children);
  inner.body.replaceWith(next.body);
}

export default {
  async 'themes may be names alone, and class leaves the other classes'() {
    html.className = 'js dark wide';
    const themes = await start({ attribute: 'class' });
    equal([html.className, themes.names, document.styleSheets.length], ['js wide light', NAMES, 0]);
    html.classList.add('late');
    await themes.set('dark');
    equal(attributesOf(html), { class: 'js wide late dark', style: 'color-scheme: dark;' });
    await fails(() => start({ themes: [sheetFromText('a', '')] }), /TypeError.*names/);
  },

  async 'several attributes say the values of a theme'() {
    const themes = await start({
      themes: [...NAMES, 'constructor'],
      attribute: ['class', 'data-mode'],
      values: { light: '', dark: 'night  dim' },
    });
    const says = () => [html.className, html.getAttribute('data-mode')];
    equal(says(), ['', null]);
    await themes.set('dark');
    equal([says(), themes.current], [['night dim', 'night  dim'], 'dark']);
    await themes.define('mine', '');
    await themes.set('mine');
    equal([says(), html.style.colorScheme], [['mine', 'mine'], '']);
    await themes.set('constructor');
    equal(says(), ['constructor', 'constructor']);
  },

  async 'the host stands in for the classes that themes set, in sheets from before and after'() {
    const root = shadow();
    sheetFromText('before', '.night p{color:blue}p:where(.sepia *){color:green}').attach(root);
    const options = { themes: [...NAMES, 'sepia'], attribute: 'class', values: { dark: 'night' } };
    const themes = await start({ ...options, roots: [root] });
    sheetFromText('after', '.night p{top:1px}').attach(root);
    await themes.set('dark');
    equal([look(root), look(root, 'top'), html.className], [BLUE, '1px', '']);
    await themes.set('sepia');
    equal([look(root), look(root, 'top')], [GREEN, 'auto']);
  },

  async "attach themes a root without the page's CSS, and gives the host its own back"() {
    const [light, dark] = NAMES.map((name) => sheetFromText(name, marked(name)));
    const themes = createThemes({
      themes: { light, dark },
      initial: 'light',
      attribute: ['class', 'data-theme'],
    });
    const root = shadow();
    Object.assign(root.host, { className: 'card dark' }).dataset.theme = 'own';
    const [first, second] = [themes.attach(root), themes.attach(root)];
    await themes.ready;
    equal(attributesOf(root.host), { class: 'card light', 'data-theme': 'light' });
    styleRoots.add(root).delete(root);
    first();
    first();
    await themes.set('dark');
    equal([applied(root), root.host.dataset.theme], [['dark'], 'dark']);
    await themes.set('light');
    second();
    await frames(1);
    equal(attributesOf(root.host), { class: 'card dark', 'data-theme': 'own' });
    equal([root.adoptedStyleSheets.length, html.dataset.theme], [0, 'light']);
    await fails(() => themes.attach('#app'), /TypeError.*ShadowRoot/);
  },

  async 'a root that is attached and in styleRoots keeps the theme until both let go'() {
    const themes = await start({ themes: { light: sheetFromText('light', 'p{color:red}') } });
    const root = shadow();
    styleRoots.add(root);
    themes.attach(root)();
    equal([look(root), root.host.dataset.theme], [RED, 'light']);
    themes.attach(root);
    themes.dispose();
    themes.attach(root);
    equal([look(root), attributesOf(root.host)], [BLACK, {}]);
  },

  async 'attributes that a router or a framework replaces come back before the next frame'() {
    const root = shadow();
    (await start({ attribute: ['class', 'data-theme'], initial: 'dark' })).attach(root);
    for (const element of [html, root.host]) {
      for (const name of element.getAttributeNames()) element.removeAttribute(name);
      element.className = 'next light';
    }
    await Promise.resolve();
    const says = { class: 'next dark', 'data-theme': 'dark' };
    equal(attributesOf(root.host), says);
    equal(attributesOf(html), { ...says, style: 'color-scheme: dark;' });
  },

  async 'the latest of two sets holds, and a script that insists on its own hangs nothing'() {
    const [one, other] = [await start(), await start({ storageKey: 'other' })];
    for (const [themes, name] of [
      [one, 'dark'],
      [other, 'light'],
    ]) {
      await themes.set(name);
      await frames(1);
      equal(html.dataset.theme, name);
    }
    const insist = () => html.dataset.theme === 'theirs' || (html.dataset.theme = 'theirs');
    new MutationObserver(insist).observe(html, { attributes: true });
    insist();
    await frames();
    equal(html.dataset.theme, 'theirs');
  },

  async 'the cookie holds the choice as text, and stands in where localStorage has none'() {
    const odd = 'a; domain=x=é"';
    const options = { themes: [...NAMES, odd], cookie: true };
    store('dark');
    (await start({ themes: NAMES })).dispose();
    equal(document.cookie, '');
    const themes = await start(options);
    equal(document.cookie, `${KEY}=dark`);
    await themes.set(odd);
    equal(document.cookie, `${KEY}=${encodeURIComponent(odd)}`);
    localStorage.clear();
    equal((await start(options)).current, odd);
    const inner = await frameWith(pageWith(renderThemeTags(options.themes, options)));
    equal(inner.documentElement.dataset.theme, odd);
    await (await start({ cookie: true, storageKey: 'a;b=c' })).set('dark');
    equal(document.cookie.includes('a%3Bb%3Dc=dark'), true);
  },

  async 'the tags write what createThemes writes, over what a server has rendered'() {
    store('dark');
    const tags = renderThemeTags(NAMES, {
      attribute: ['class', 'data-mode'],
      values: { light: 'day', dark: '</script>"night' },
    });
    const inner = await frameWith(pageWith(tags, 'class="js day" data-mode="day"'));
    const says = () => attributesOf(inner.documentElement);
    const dark = {
      class: 'js </script>"night',
      'data-mode': '</script>"night',
      style: 'color-scheme: dark;',
    };
    equal([says(), inner.querySelectorAll('link, style').length], [dark, 0]);
    const themes = await startIn(inner);
    equal([says(), themes.names], [dark, NAMES]);
    await themes.set('light');
    await frames(1);
    equal(says(), { class: 'js day', 'data-mode': 'day', style: 'color-scheme: light;' });
  },

  ...Object.fromEntries(
    ['alone', 'with createThemes'].map((how) => [
      `the tags, ${how}, keep the theme in every frame while a router changes pages`,
      async () => {
        store('dark');
        const urls = {
          light: cssUrl('p{color:red!important}'),
          dark: cssUrl('p{color:blue}', { hold: 'dark' }),
        };
        const render = (options) => pageWith(renderThemeTags(urls, options), 'data-theme="light"');
        await release('dark');
        const inner = await frameWith(render());
        if (how !== 'alone') await startIn(inner);
        const read = () => `${inner.documentElement.dataset.theme} ${look(inner)}`;
        const seen = sampleFrames(read);
        // From here on the theme's file is slow to come.
        await fetch('/hold?hold=dark');
        for (const swap of [
          () => navigate(inner, render()),
          () => navigate(inner, pageWith('')),
          () => inner.head.replaceWith(inner.createElement('head')),
          () => navigate(inner, render()),
        ]) {
          swap();
          await frames();
        }
        await release('dark');
        await until(() => inner.styleSheets.length, 1);
        equal(await seen(), [`dark ${BLUE}`]);

        navigate(inner, render({ forced: 'light' }));
        await frames(1);
        await until(read, `light ${RED}`);
        navigate(inner, render());
        await until(read, `dark ${BLUE}`);
      },
    ]),
  ),

  async 'the tags of version 0.1 are taken over'() {
    const url = cssUrl(marked('dark'));
    const declaration = JSON.stringify({ themes: { light: cssUrl(marked('light')), dark: url } });
    store('dark');
    const tags = `<script data-styleroots-themes='${declaration}'></script>
      <link data-styleroots-theme="dark" rel="stylesheet" href="${url}">`;
    const inner = await frameWith(pageWith(tags, 'data-theme="dark"'));
    const themes = await startIn(inner);
    equal(applied(inner), ['dark']);
    await themes.set('light');
    equal([applied(inner), inner.documentElement.dataset.theme], [['light'], 'light']);
  },

  async 'tags that run again, as after a navigation, paint no second theme'() {
    const url = cssUrl(marked('light'));
    const tags = renderThemeTags({ light: url });
    const inner = await frameWith(pageWith(tags + tags));
    equal([applied(inner), await requestCount(url)], [['light'], 1]);
  },
};
