import { sheetFromText, sheets, styleRoots } from '../../../src/client/index.ts';
import { createThemes } from '../../../src/client/themes/index.ts';
import { renderThemeTags } from '../../../src/server/http/theme-tags.ts';
import {
  applied,
  BLACK,
  BLUE,
  cssUrl,
  equal,
  fails,
  foreign,
  frame,
  frames,
  frameWith,
  GREEN,
  link,
  look,
  marked,
  RED,
  release,
  requestCount,
  sampleFrames,
  shadow,
  styleOf,
  until,
} from './support.js';

const KEY = 'styleroots-theme';
const page = () => document.documentElement;
const theme = (name, color) => sheetFromText(name, marked(name, `color:${color}`));
const stored = () => JSON.parse(localStorage.getItem(KEY));

async function start({ themes: more, ...options } = {}) {
  const all = { light: theme('light', 'red'), dark: theme('dark', 'blue'), ...more };
  const themes = createThemes({ themes: all, initial: 'light', ...options });
  await themes.ready;
  return themes;
}

async function databaseKeys() {
  const result = (request) =>
    new Promise((resolve) => (request.onsuccess = () => resolve(request.result)));
  const database = await result(indexedDB.open(`styleroots:${KEY}`));
  const keys = await result(database.transaction('themes').objectStore('themes').getAllKeys());
  database.close();
  return keys;
}

export default {
  async 'a theme applies in every root, last, with its attribute and colour scheme'() {
    const root = shadow({ mode: 'closed' });
    styleRoots.add(root);
    const themes = await start({
      themes: { sepia: theme('sepia', 'green') },
      colorScheme: { sepia: 'light' },
    });
    sheets.use(sheetFromText('app', marked('app', 'color:black')));
    sheetFromText('part', marked('part')).attach(root);
    equal([themes.choice, themes.names, stored()], ['light', ['light', 'dark', 'sepia'], null]);

    await themes.set('dark');
    equal(
      [applied(document), applied(root)],
      [
        ['app', 'dark'],
        ['app', 'part', 'dark'],
      ],
    );
    equal([page().dataset.theme, root.host.dataset.theme], ['dark', 'dark']);
    equal([styleOf(page(), 'color-scheme'), stored()], ['dark', { version: 1, choice: 'dark' }]);
    await themes.set('sepia');
    equal([look(root), styleOf(page(), 'color-scheme')], [GREEN, 'light']);
  },

  async 'roots that come and go gain and lose the theme'() {
    await start();
    const [root, inner] = [shadow(), await frame()];
    styleRoots.add(root).add(inner);
    equal([look(root), look(inner), inner.documentElement.dataset.theme], [RED, RED, 'light']);
    styleRoots.delete(root);
    equal([look(root), root.host.hasAttribute('data-theme')], [BLACK, false]);
  },

  async "position 'first' lets the page's own CSS win"() {
    await link(cssUrl(marked('page')));
    const themes = await start({ position: 'first' });
    sheets.use(sheetFromText('app', marked('app')));
    await themes.set('dark');
    equal(applied(document), ['dark', 'page', 'app']);
  },

  async 'no frame shows two themes or none'() {
    const roots = [document, shadow(), await frame()];
    for (const root of roots) styleRoots.add(root);
    const themes = await start({
      themes: {
        slow: cssUrl('p{color:green;top:1px}', { hold: 'slow' }),
        remote: foreign(cssUrl('p{color:blue;left:1px}', { hold: 'remote' })),
      },
    });
    const describe = (root) => ['color', 'top', 'left'].map((name) => look(root, name)).join(' ');
    const seen = sampleFrames(() => `${page().dataset.theme} ${[...new Set(roots.map(describe))]}`);
    for (const name of ['slow', 'remote']) {
      const switched = themes.set(name);
      await frames();
      await release(name);
      await switched;
      await frames();
    }
    await themes.set('light');
    const light = `light ${RED} auto auto`;
    equal(await seen(), [light, `slow ${GREEN} 1px auto`, `remote ${BLUE} auto 1px`, light]);
  },

  async 'the tags paint the stored theme in the first frame, and download no other'() {
    const urls = { light: cssUrl('p{color:red}'), dark: cssUrl('p{color:blue}', { hold: 'dark' }) };
    localStorage.setItem(KEY, JSON.stringify({ version: 1, choice: 'dark' }));
    const sampler = `<script>requestAnimationFrame(() => {
      window.first = getComputedStyle(document.querySelector('p')).color;
    })</script>`;
    const html = `<!doctype html><head>${renderThemeTags(urls)}</head><p>text</p>${sampler}`;
    const opening = frameWith(html);
    await until(() => requestCount(urls.dark), 1);
    await frames();
    await release('dark');
    const inner = await opening;
    await until(() => inner.defaultView.first !== undefined);
    equal([inner.defaultView.first, inner.documentElement.dataset.theme], [BLUE, 'dark']);
    equal(await requestCount(urls.light), 0);
  },

  async 'a choice that another page stores is followed'() {
    const themes = await start();
    const other = (await frame()).defaultView;
    other.localStorage.setItem(KEY, JSON.stringify({ version: 1, choice: 'dark' }));
    await until(() => [themes.choice, look(document)], ['dark', BLUE]);
  },

  async 'a theme is fetched when first needed, and unload removes it'() {
    const url = cssUrl(marked('sepia'));
    let calls = 0;
    const lazy = async () => (calls++, { default: theme('lazy', 'green') });
    const themes = await start({ themes: { sepia: url, lazy } });
    equal([await requestCount(url), calls], [0, 0]);
    await themes.preload('sepia');
    equal([applied(document), themes.current], [['light'], 'light']);
    for (const name of ['sepia', 'lazy', 'sepia', 'lazy']) await themes.set(name);
    equal([await requestCount(url), calls, document.styleSheets.length], [1, 1, 3]);
    for (const name of themes.names) themes.unload(name);
    equal([applied(document), document.styleSheets.length], [['lazy'], 1]);
    await themes.set('sepia');
    equal(applied(document), ['sepia']);
  },

  async 'the latest call wins'() {
    const themes = await start({ themes: { slow: cssUrl(marked('slow'), { hold: 'late' }) } });
    const overtaken = themes.set('slow');
    await themes.set('dark');
    await release('late');
    await overtaken;
    equal([applied(document), themes.current, stored().choice], [['dark'], 'dark', 'dark']);
  },

  async 'an unknown name or a failed load changes nothing, and a later try can succeed'() {
    let isBroken = true;
    const flaky = async () =>
      isBroken ? Promise.reject(new Error('no chunk')) : theme('flaky', 'green');
    const themes = await start({ themes: { gone: '/missing.css', flaky, wrong: () => 42 } });
    await themes.set('dark');
    await fails(() => themes.set('toString'), /"toString".*light, dark, gone, flaky/);
    await fails(() => themes.set('gone'), /missing\.css/);
    await fails(() => themes.set('flaky'), /no chunk/);
    await fails(() => themes.set('wrong'), /TypeError.*"wrong"/);
    equal([applied(document), themes.choice, stored().choice], [['dark'], 'dark', 'dark']);
    isBroken = false;
    await themes.set('flaky');
    equal(look(document), GREEN);
    await fails(() => createThemes(), /at least one theme/);
    await fails(() => start({ initial: 'nope' }), /"nope".*light, dark/);
  },

  async 'a failed call that overtook the first switch leaves the first theme'() {
    const themes = createThemes({ themes: { light: theme('light', 'red'), gone: '/missing.css' } });
    await fails(() => themes.set('gone'), /missing\.css/);
    await until(() => applied(document), ['light']);
  },

  async 'editing a theme that is off does not switch it on'() {
    const themes = await start();
    await themes.preload('dark');
    theme('dark', 'green');
    equal(look(document), RED);
    await themes.set('dark');
    equal(look(document), GREEN);
  },

  async 'subscribe tells of changes only, and works unbound'() {
    const themes = await start();
    const { subscribe, set, names } = themes;
    const seen = [];
    const unsubscribe = subscribe(() => seen.push(`${themes.current} ${look(document)}`));
    for (const name of ['dark', 'dark', 'light']) await set(name);
    unsubscribe();
    await set('dark');
    equal([seen, themes.names === names], [[`dark ${BLUE}`, `light ${RED}`], true]);
  },

  async 'a forced theme keeps the stored choice'() {
    localStorage.setItem(KEY, JSON.stringify({ version: 1, choice: 'light' }));
    const themes = await start({ forced: 'dark' });
    equal(
      [look(document), themes.current, themes.choice, stored().choice],
      [BLUE, 'dark', 'light', 'light'],
    );
    await themes.set('system');
    equal([look(document), stored().choice], [BLUE, 'system']);
  },

  async 'disableTransitions lets a switch start none'() {
    sheetFromText('app', 'p{transition:color 100s}').attach();
    const themes = await start({ disableTransitions: true });
    await frames();
    await themes.set('dark');
    equal([look(document), look(document, 'transition-duration')], [BLUE, '100s']);
  },

  async 'two sets of themes can share sheets, and dispose leaves nothing'() {
    const root = shadow();
    const outer = await start();
    const inner = await start({ roots: [root], storageKey: 'widget', attribute: 'data-look' });
    await inner.set('dark');
    equal(
      [applied(document), applied(root), root.host.dataset.look],
      [['light'], ['dark'], 'dark'],
    );
    outer.dispose();
    equal(
      [document.styleSheets.length, page().dataset.theme, page().style.colorScheme],
      [0, undefined, ''],
    );
    equal(applied(root), ['dark']);
  },

  async 'what storage holds may be unusable'() {
    const values = [
      'dark',
      '{',
      'null',
      '{"version":2,"choice":"dark"}',
      '{"version":1,"choice":"retired"}',
    ];
    for (const value of values) {
      localStorage.setItem(KEY, value);
      const themes = await start();
      equal([themes.choice, look(document), localStorage.getItem(KEY)], ['light', RED, value]);
      themes.dispose();
    }
  },

  async 'a stored theme that cannot load gives way to the initial one'() {
    localStorage.setItem(KEY, JSON.stringify({ version: 1, choice: 'gone' }));
    const themes = await start({ themes: { gone: '/missing.css' } });
    equal([themes.current, look(document), stored().choice], ['light', RED, 'gone']);
  },

  async 'with storage blocked and no IndexedDB, switching works and define says why not'() {
    for (const name of ['localStorage', 'indexedDB']) {
      Object.defineProperty(window, name, {
        get() {
          throw new Error(`${name} is blocked`);
        },
      });
    }
    const themes = await start({ themes: { sepia: cssUrl('p{color:green}') } });
    await themes.set('sepia');
    equal([themes.choice, look(document)], ['sepia', GREEN]);
    await fails(() => themes.define('mine', ''), /indexedDB is blocked/);
    equal(themes.names.includes('mine'), false);
  },

  async 'a closed database fails one call, and is opened again for the next'() {
    let connection;
    const { transaction } = IDBDatabase.prototype;
    IDBDatabase.prototype.transaction = function (...args) {
      return transaction.apply((connection = this), args);
    };
    const themes = await start();
    connection.close();
    await fails(() => themes.define('mine', ''), /InvalidStateError/);
    await themes.define('mine', '');
    equal(themes.names, ['light', 'dark', 'mine']);
  },

  async "a visitor's theme is kept, edited and removed"() {
    const first = await start();
    await first.define('mine', 'p{color:blue}');
    await first.define('spare', 'p{color:blue}');
    await first.set('mine');
    await first.define('mine', 'p{color:green}');
    equal([look(document), stored().css], [GREEN, 'p{color:green}']);
    await fails(() => first.define('dark', ''), /TypeError.*"dark"/);
    first.dispose();

    const second = await start();
    equal(
      [second.current, look(document), second.names.slice(2)],
      ['mine', GREEN, ['mine', 'spare']],
    );
    await second.remove('mine');
    equal([look(document), second.names.slice(2)], [RED, ['spare']]);
    equal([stored(), await databaseKeys()], [{ version: 1, choice: 'light' }, [[1, 'spare']]]);
  },

  async "a visitor's theme that does not fit localStorage comes from the database"() {
    const { setItem } = Storage.prototype;
    Storage.prototype.setItem = function (key, value) {
      if (value.length > 60) throw new DOMException('full', 'QuotaExceededError');
      setItem.call(this, key, value);
    };
    const first = await start();
    await first.define('big', `p{color:green}${' '.repeat(100)}`);
    await first.set('big');
    equal(stored(), { version: 1, choice: 'big', css: null });
    first.dispose();
    equal([(await start()).current, look(document)], ['big', GREEN]);
  },

  async "copies of outdated URLs are dropped, and a visitor's theme never is"() {
    const [old, fresh] = [cssUrl('p{top:1px}'), cssUrl('p{top:2px}')];
    const first = await start({ themes: { sepia: old } });
    await first.define('mine', '');
    await first.set('sepia');
    await until(databaseKeys, [
      [1, 'mine'],
      [1, 'sepia', old],
    ]);
    first.dispose();
    await start({ themes: { sepia: fresh } });
    await until(databaseKeys, [
      [1, 'mine'],
      [1, 'sepia', fresh],
    ]);
  },
};
