// The shadow host as a stand-in for the page, compared with what a document makes of the same CSS.
import { sheetFromText, sheetFromUrl } from '../../../src/client/index.ts';
import { BLACK, equal, frame, GREEN, look, RED, shadow, styleOf, until } from './support.js';

const MARKUP = '<main><p class="own">text</p></main>';

/** Checks that a shadow root shows what a page does, with each class on the host and `<html>`. */
async function compare(sheetTexts, classNames) {
  const page = await frame();
  page.body.innerHTML = MARKUP;
  const style = page.head.appendChild(page.createElement('style'));
  const root = shadow({ html: MARKUP });
  sheetFromText('a', '').attach(root);
  for (const css of sheetTexts) {
    style.textContent = css;
    sheetFromText('a', css);
    const seen = classNames.map((className) => {
      root.host.className = page.documentElement.className = className;
      equal(look(root), look(page), `${css} with "${className}":`);
      return look(root);
    });
    equal(seen.includes(RED), true, `${css} applies:`);
  }
}

export default {
  async ':root:has() looks into the shadow root, where the browser lets a host do so'() {
    const native = shadow({ html: '<style>:host:has(p){color:red}</style><p></p>' });
    const selectors = [':root:has(.own)', 'html.dark:has(main > p) p', 'body:not(:has(.none))'];
    // In Firefox and WebKit `:host:has()` never matches. The rest of the rule must still apply.
    const others = look(native) === RED ? '' : ',p';
    await compare(
      selectors.map((selector) => `${selector}${others}{color:red}`),
      ['', 'dark'],
    );
  },

  async 'a reset on :host leaves room for the rules for the page'() {
    const resets = [
      ':host{all:initial}',
      '/* a */\n:host {\n  all: initial;\n  display: block;\n}',
    ];
    await compare(
      resets.map((reset) => `${reset}body{color:red}`),
      [''],
    );
    const root = shadow();
    root.host.parentNode.style.fontStyle = 'italic';
    sheetFromText('b', `${resets[1]}body{display:flex}`).attach(root);
    equal([look(root, 'font-style'), styleOf(root.host, 'display')], ['normal', 'block']);
  },

  async 'the host stands in for .dark and .light, and for the page inside :is() and :where()'() {
    const selectors = [
      ':where(html)',
      ':where(html) p',
      ':is(html, body) p',
      ':where(:root, .x)',
      ':where(:is(:root)) > *',
      ':where(html).dark p',
      ':where(html):not(.dark)',
      ':where(html.dark) p',
      ':where([data-theme="dark"], .dark, .dark-theme)',
      '.dark',
      '.dark p',
      '.light p',
      '.d\\61 rk p',
      '.dark.wide p',
      '.dark body p',
      '.x, .dark p',
      ':is(.dark .own)',
      '.own:is(.dark *)',
      '.own:where(.dark, .dark *)',
      '.own:not(.dark *)',
      '.own:not(*:where(.dark, .dark *))',
    ];
    const nested = [
      '.own{&:where(.dark, .dark *){color:red}}',
      '.own{.dark &{color:red}}',
      '.dark{p{color:red}}',
      ':root{&.dark{color:red}}',
      ':root{&:where(.dark, .dark *){color:red}}',
    ];
    await compare(
      [...selectors.map((selector) => `${selector}{color:red}`), ...nested],
      ['', 'dark', 'light', 'dark wide', 'darker'],
    );
  },

  async 'such rules win and lose as they do in a page'() {
    await compare(
      [
        '.dark p{color:red}.own{color:green}',
        '.dark p{color:green}main .own{color:red}',
        ':where(.dark) p{color:green}p{color:red}',
        'p:where(.dark, .dark *){color:red}:where(.own){color:green}',
        ':root{color:red}:where(html){color:green}',
        '.dark{color:red}html{color:green}',
      ],
      ['', 'dark'],
    );
  },

  'other classes, and selectors that are meant for a host, stay as they are'() {
    const root = shadow();
    root.host.className = 'dark card';
    const others = [
      '.card',
      '.dark\\:x',
      '.dark-theme',
      ':where(.card)',
      ':not(.light)',
      '.x .dark',
    ];
    for (const selector of others) {
      sheetFromText('a', `${selector}{top:1px}`).attach(root);
      equal(styleOf(root.host, 'top'), 'auto', selector);
    }
    sheetFromText('a', ':host(.dark) p{color:green}:where(html){top:1px}:host{top:2px}');
    equal([look(root), styleOf(root.host, 'top'), look(document)], [GREEN, '2px', BLACK]);
  },

  async 'Open Props gives its properties, and its dark mode, to a shadow root'() {
    const root = shadow();
    for (const name of ['open-props', 'normalize', 'theme.dark.switch']) {
      sheetFromUrl(`/packages/open-props/${name}.min.css`).attach(root);
    }
    await until(() => look(root, '--size-3'), '1rem');
    await until(() => styleOf(root.host, 'background-color'), 'rgb(248, 249, 250)');
    root.host.className = 'dark';
    await until(() => styleOf(root.host, 'background-color'), 'rgb(33, 37, 41)');
    equal(look(document, '--size-3'), '');
  },
};
